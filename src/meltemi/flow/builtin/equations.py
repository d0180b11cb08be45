"""The discrete equations of one face and of one cell, for plain or dual numbers.

All is non-dimensional, with a free stream of 1. A residual is what a cell loses: of volume, of
the two momenta, of k and of ω. In axisymmetric flow, areas and volumes are weighted by r.
`coupling` leaves the values alone, and scales the turbulence model's share of the derivatives.
"""

import math
from typing import Any, NamedTuple

from meltemi.compiling import inlined
from meltemi.flow.builtin import sst
from meltemi.flow.builtin.dual import lagged
from meltemi.flow.builtin.sst import Real

COMPRESSIBILITY = 1.0  # β. It also scales the upwind dissipation, so larger is less accurate.
_ROUNDED_SPEED = 0.003  # |u·n| is rounded over this share of the speed
_RESOLVED_JUMP = 0.7  # in ln k or ln ω between cells; past it, convection turns first-order


class Local(NamedTuple):
    """A cell's state, and its gradients; those of k and ω are of their logarithms."""

    p: Real
    u: Real
    v: Real
    k: Real
    omega: Real
    p_x: Real
    u_x: Real
    v_x: Real
    k_x: Real
    omega_x: Real
    p_r: Real
    u_r: Real
    v_r: Real
    k_r: Real
    omega_r: Real


@inlined
def face_losses(
    left: Local, right: Local, face: Any, viscosity: float, coupling: float
) -> tuple[tuple, tuple]:
    """What the cells on the left and on the right lose through a face."""
    sloped = left if face.on_boundary else right  # a boundary's node has no whole gradient
    volume, push_x, push_r, speed = _roe_flux(left, right, sloped, face)
    out, back = lagged(0.5 * (volume + speed), coupling), lagged(0.5 * (volume - speed), coupling)
    k_jump, omega_jump = _log_jump(left.k, right.k), _log_jump(left.omega, right.omega)
    k_left, k_right = _limited(
        left.k, left.k_x, left.k_r, right.k, sloped.k_x, sloped.k_r, k_jump, face, coupling
    )
    omega_left, omega_right = _limited(
        left.omega,
        left.omega_x,
        left.omega_r,
        right.omega,
        sloped.omega_x,
        sloped.omega_r,
        omega_jump,
        face,
        coupling,
    )
    stress_x, stress_r, k_diffusion, omega_diffusion = diffusion(
        left, right, face, viscosity, coupling
    )
    flux = (
        push_x - stress_x,
        push_r - stress_r,
        out * k_left + back * k_right - k_diffusion,
        out * omega_left + back * omega_right - omega_diffusion,
    )
    return _net(left, volume, out + back, flux, face.area), _net(
        right, volume, out + back, flux, -face.area
    )


@inlined
def _net(cell: Local, volume: Real, carrier: Real, flux: tuple, area: float) -> tuple:
    # Less the cell's own value times the volume flux. That sums to zero in a steady flow, and
    # until then keeps a cell that gains volume from breeding momentum and turbulence.
    return (
        area * volume,
        area * (flux[0] - volume * cell.u),
        area * (flux[1] - volume * cell.v),
        area * (flux[2] - carrier * cell.k),
        area * (flux[3] - carrier * cell.omega),
    )


@inlined
def _roe_flux(left: Local, right: Local, sloped: Local, face: Any) -> tuple[Real, Real, Real, Real]:
    """The upwind fluxes of volume and momentum, and the speed at which scalars are upwinded."""
    nx, nr = face.normal_x, face.normal_r
    p_left, u_left, v_left = _extrapolated(left, left, face.left_x, face.left_r)
    p_right, u_right, v_right = _extrapolated(right, sloped, face.right_x, face.right_r)
    if face.prescribed:
        volume = (u_right * nx + v_right * nr) * (0.0 if face.sealed else 1.0)
        return volume, volume * u_right + p_right * nx, volume * v_right + p_right * nr, -volume

    p, u, v = 0.5 * (p_left + p_right), 0.5 * (u_left + u_right), 0.5 * (v_left + v_right)
    p_jump, u_jump, v_jump = p_right - p_left, u_right - u_left, v_right - v_left
    normal, normal_jump = u * nx + v * nr, u_jump * nx + v_jump * nr
    # The acoustic waves, of speeds u·n ± c, set the volume flux and the pressure on the face...
    over_c = 0.5 / math.sqrt(normal * normal + COMPRESSIBILITY)
    volume = normal - over_c * (p_jump + normal * normal_jump)
    pressure = p - over_c * ((normal * normal + COMPRESSIBILITY) * normal_jump)
    # ...and the shear wave carries the velocity along the face from upwind.
    speed = math.sqrt(volume * volume + _ROUNDED_SPEED**2 * (u * u + v * v) + 1e-16)
    shear = 0.5 * speed * (v_jump * nx - u_jump * nr)
    return (
        volume,
        volume * u + pressure * nx + shear * nr,
        volume * v + pressure * nr - shear * nx,
        speed,
    )


@inlined
def _extrapolated(cell: Local, sloped: Local, x: float, r: float) -> tuple[Real, Real, Real]:
    return (
        cell.p + sloped.p_x * x + sloped.p_r * r,
        cell.u + sloped.u_x * x + sloped.u_r * r,
        cell.v + sloped.v_x * x + sloped.v_r * r,
    )


@inlined
def _log_jump(left: Real, right: Real) -> Real:
    """ln(right / left) where that is small, and never beyond ±2."""
    return 2 * (right - left) / (right + left)


@inlined
def _limited(
    left: Real,
    left_x: Real,
    left_r: Real,
    right: Real,
    right_x: Real,
    right_r: Real,
    jump: Real,
    face: Any,
    coupling: float,
) -> tuple[Real, Real]:
    """A positive quantity carried to the face from either side, and kept positive."""
    rough = _RESOLVED_JUMP**2 + jump * jump
    up = left_x * face.left_x + left_r * face.left_r
    down = right_x * face.right_x + right_r * face.right_r
    return (
        left * lagged(1 + _RESOLVED_JUMP**2 * up / (rough + 4 * up * up), coupling),
        right * lagged(1 + _RESOLVED_JUMP**2 * down / (rough + 4 * down * down), coupling),
    )


@inlined
def diffusion(
    left: Local, right: Local, face: Any, viscosity: float, coupling: float
) -> tuple[Real, Real, Real, Real]:
    """The viscous stress on the face, and the diffusive fluxes of k and ω."""
    nx, nr, share = face.normal_x, face.normal_r, face.share
    u_x, u_r = _on_face(left.u_x, left.u_r, right.u_x, right.u_r, right.u - left.u, face)
    v_x, v_r = _on_face(left.v_x, left.v_r, right.v_x, right.v_r, right.v - left.v, face)
    k_jump, omega_jump = _log_jump(left.k, right.k), _log_jump(left.omega, right.omega)
    k_x, k_r = _on_face(left.k_x, left.k_r, right.k_x, right.k_r, k_jump, face)
    omega_x, omega_r = _on_face(
        left.omega_x, left.omega_r, right.omega_x, right.omega_r, omega_jump, face
    )

    k, omega = left.k + share * (right.k - left.k), left.omega + share * (right.omega - left.omega)
    hoop = (left.v + share * (right.v - left.v)) * face.over_r
    strain, alignment = _strain(u_x, u_r, v_x, v_r, hoop), k_x * omega_x + k_r * omega_r
    # From the face's own gradient, so that the stress limiter acts within the nearest cells.
    f1, frequency = sst.closure(k, omega, strain, alignment, face.wall_distance, viscosity)
    f1, eddy = lagged(f1, coupling), lagged(k / frequency, coupling)
    both, shear = viscosity + eddy, u_r + v_x
    return (
        both * (u_x * (2 * nx) + shear * nr),
        both * (shear * nx + v_r * (2 * nr)),
        (viscosity + sst.blend(f1, sst.SIGMA_K) * eddy)
        * _slope(left.k, right.k, k_jump, k_x * nx + k_r * nr, face, coupling),
        (viscosity + sst.blend(f1, sst.SIGMA_OMEGA) * eddy)
        * _slope(left.omega, right.omega, omega_jump, omega_x * nx + omega_r * nr, face, coupling),
    )


@inlined
def _on_face(
    left_x: Real, left_r: Real, right_x: Real, right_r: Real, jump: Real, face: Any
) -> tuple[Real, Real]:
    """The cells' mean gradient, with its normal part set to agree with the jump between them."""
    share = face.gradient_share
    x, r = (1 - share) * left_x + share * right_x, (1 - share) * left_r + share * right_r
    missing = (jump - x * face.link_x - r * face.link_r) * face.over_gap
    return x + missing * face.normal_x, r + missing * face.normal_r


@inlined
def _slope(
    left: Real, right: Real, jump: Real, log_slope: Real, face: Any, coupling: float
) -> Real:
    """A positive quantity's normal derivative. The skew part cannot drain an empty cell."""
    harmonic_mean = 0.5 * (left + right) * (1 - 0.25 * jump * jump)
    return (right - left) * face.over_gap + lagged(
        harmonic_mean * (log_slope - jump * face.over_gap), coupling
    )


@inlined
def _strain(u_x: Real, u_r: Real, v_x: Real, v_r: Real, hoop: Real) -> Real:
    shear = u_r + v_x
    return math.sqrt(2 * (u_x * u_x + v_r * v_r + hoop * hoop) + shear * shear + 1e-12)


@inlined
def cell_losses(local: Local, cell: Any, viscosity: float, coupling: float) -> tuple[tuple, Real]:
    """What a cell loses within itself; and its eddy viscosity."""
    hoop = local.v * cell.over_r
    strain = _strain(local.u_x, local.u_r, local.v_x, local.v_r, hoop)
    alignment = local.k_x * local.omega_x + local.k_r * local.omega_r
    f1, frequency = sst.closure(
        local.k, local.omega, strain, alignment, cell.wall_distance, viscosity
    )
    k_gain, omega_gain = sst.sources(
        local.k, local.omega, strain, alignment, f1, frequency, coupling
    )
    eddy = lagged(local.k / frequency, coupling)
    # Pressure on the sides of the wedge pushes outward, and the hoop stress pulls in.
    radial = (2 * (viscosity + eddy) * hoop - local.p) * (cell.over_r * cell.volume)
    nothing = 0.0 * hoop
    return (nothing, nothing, radial, -cell.volume * k_gain, -cell.volume * omega_gain), eddy
