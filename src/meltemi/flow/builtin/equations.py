"""The finite-volume residual of one face and of one cell, for plain or dual numbers.

All is non-dimensional, with a free stream of 1. A residual is the net flux out of a cell minus its
source terms, for continuity, the momenta, k and ω. In axisymmetric flow, areas and volumes are
weighted by r. `coupling` changes no value; it scales the turbulence model's part of the Jacobian.
The terms of the swirl w come last, and drop out of a set without it.
"""

import math
from typing import Any

from meltemi.compiling import inlined
from meltemi.flow.builtin import sst
from meltemi.flow.builtin.dual import lagged
from meltemi.flow.builtin.equation_sets import Local, with_swirl
from meltemi.flow.builtin.sst import Real

COMPRESSIBILITY = 1.0  # β of artificial compressibility; a larger one adds upwind dissipation
_SPEED_SMOOTHING = 0.003  # |u·n| is smoothed over this fraction of the speed
_RESOLVED_JUMP = 0.7  # in ln k or ln ω between cells; past it, convection turns first-order


@inlined
def face_residual(
    left: Local, right: Local, face: Any, viscosity: float, coupling: float
) -> tuple[tuple, tuple]:
    """Returns a face's contributions to the residuals of its left cell and of its right cell."""
    gradients = left if face.on_boundary else right  # a boundary node has no full gradient
    volume_flux, momentum_x, momentum_r, speed = _roe_flux(left, right, gradients, face)
    outflow = lagged(0.5 * (volume_flux + speed), coupling)
    inflow = lagged(0.5 * (volume_flux - speed), coupling)
    k_jump, omega_jump = _log_jump(left.k, right.k), _log_jump(left.omega, right.omega)
    k_left, k_right = _limited_muscl(
        left.k, left.k_x, left.k_r, right.k, gradients.k_x, gradients.k_r, k_jump, face, coupling
    )
    omega_left, omega_right = _limited_muscl(
        left.omega,
        left.omega_x,
        left.omega_r,
        right.omega,
        gradients.omega_x,
        gradients.omega_r,
        omega_jump,
        face,
        coupling,
    )
    stress_x, stress_r, k_diffusion, omega_diffusion, swirl_stress = diffusion(
        left, right, face, viscosity, coupling
    )
    flux = (
        momentum_x - stress_x,
        momentum_r - stress_r,
        outflow * k_left + inflow * k_right - k_diffusion,
        outflow * omega_left + inflow * omega_right - omega_diffusion,
    )
    swirl_flux = _convected_swirl(left, right, gradients, face, volume_flux, speed) - swirl_stress
    of_left = _net_flux(left, volume_flux, outflow + inflow, flux, face.area)
    of_right = _net_flux(right, volume_flux, outflow + inflow, flux, -face.area)
    return (
        _with_swirl_flux(left, of_left, volume_flux, swirl_flux, face.area),
        _with_swirl_flux(right, of_right, volume_flux, swirl_flux, -face.area),
    )


@inlined
def _net_flux(
    cell: Local, volume_flux: Real, scalar_volume_flux: Real, flux: tuple, area: float
) -> tuple:
    # The bounded form of convection, ∇·(u φ) − φ ∇·u. The second term vanishes at convergence;
    # until then it keeps a continuity error from acting as a source of momentum and turbulence.
    return (
        area * volume_flux,
        area * (flux[0] - volume_flux * cell.u),
        area * (flux[1] - volume_flux * cell.v),
        area * (flux[2] - scalar_volume_flux * cell.k),
        area * (flux[3] - scalar_volume_flux * cell.omega),
    )


@inlined
def _roe_flux(
    left: Local, right: Local, gradients: Local, face: Any
) -> tuple[Real, Real, Real, Real]:
    """Returns the Roe-type fluxes of volume and momentum, and the smoothed |u·n| for upwinding.

    The waves are those of artificial compressibility, with c = √((u·n)² + β).
    """
    nx, nr = face.normal_x, face.normal_r
    p_left, u_left, v_left = _muscl(left, left, face.left_x, face.left_r)
    p_right, u_right, v_right = _muscl(right, gradients, face.right_x, face.right_r)
    if face.prescribed:
        volume_flux = (u_right * nx + v_right * nr) * (0.0 if face.sealed else 1.0)
        return (
            volume_flux,
            volume_flux * u_right + p_right * nx,
            volume_flux * v_right + p_right * nr,
            -volume_flux,
        )

    p, u, v = 0.5 * (p_left + p_right), 0.5 * (u_left + u_right), 0.5 * (v_left + v_right)
    p_jump, u_jump, v_jump = p_right - p_left, u_right - u_left, v_right - v_left
    normal, normal_jump = u * nx + v * nr, u_jump * nx + v_jump * nr
    # The acoustic waves, of speeds u·n ± c, set the volume flux and the pressure on the face...
    over_c = 0.5 / math.sqrt(normal * normal + COMPRESSIBILITY)
    volume_flux = normal - over_c * (p_jump + normal * normal_jump)
    pressure = p - over_c * ((normal * normal + COMPRESSIBILITY) * normal_jump)
    # ...and the shear wave carries the velocity along the face from upwind.
    speed = math.sqrt(volume_flux * volume_flux + _SPEED_SMOOTHING**2 * (u * u + v * v) + 1e-16)
    shear = 0.5 * speed * (v_jump * nx - u_jump * nr)
    return (
        volume_flux,
        volume_flux * u + pressure * nx + shear * nr,
        volume_flux * v + pressure * nr - shear * nx,
        speed,
    )


@inlined
def _muscl(cell: Local, gradients: Local, x: float, r: float) -> tuple[Real, Real, Real]:
    """Reconstructs p, u and v linearly (MUSCL, unlimited) at the offset (x, r) from a cell."""
    return (
        cell.p + gradients.p_x * x + gradients.p_r * r,
        cell.u + gradients.u_x * x + gradients.u_r * r,
        cell.v + gradients.v_x * x + gradients.v_r * r,
    )


@inlined
def _log_jump(left: Real, right: Real) -> Real:
    """Approximates ln(right / left) to second order, by a function that is bounded by ±2."""
    return 2 * (right - left) / (right + left)


@inlined
def _limited_muscl(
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
    """Reconstructs k or ω on both sides of a face (MUSCL), from the gradients of its logarithm.

    A smooth limiter keeps the values positive, and falls back to first order across a large jump.
    """
    roughness = _RESOLVED_JUMP**2 + jump * jump
    left_step = left_x * face.left_x + left_r * face.left_r
    right_step = right_x * face.right_x + right_r * face.right_r
    return (
        left
        * lagged(
            1 + _RESOLVED_JUMP**2 * left_step / (roughness + 4 * left_step * left_step), coupling
        ),
        right
        * lagged(
            1 + _RESOLVED_JUMP**2 * right_step / (roughness + 4 * right_step * right_step), coupling
        ),
    )


@inlined
def diffusion(
    left: Local, right: Local, face: Any, viscosity: float, coupling: float
) -> tuple[Real, Real, Real, Real, Real]:
    """Returns a face's viscous stress in the plane, its diffusive fluxes of k and ω, and its
    azimuthal stress."""
    nx, nr, share = face.normal_x, face.normal_r, face.share
    u_x, u_r = _face_gradient(left.u_x, left.u_r, right.u_x, right.u_r, right.u - left.u, face)
    v_x, v_r = _face_gradient(left.v_x, left.v_r, right.v_x, right.v_r, right.v - left.v, face)
    k_jump, omega_jump = _log_jump(left.k, right.k), _log_jump(left.omega, right.omega)
    k_x, k_r = _face_gradient(left.k_x, left.k_r, right.k_x, right.k_r, k_jump, face)
    omega_x, omega_r = _face_gradient(
        left.omega_x, left.omega_r, right.omega_x, right.omega_r, omega_jump, face
    )

    k, omega = left.k + share * (right.k - left.k), left.omega + share * (right.omega - left.omega)
    hoop = (left.v + share * (right.v - left.v)) * face.over_r
    swirl_shear = _face_swirl_shear(left, right, face)
    strain = _strain_rate(u_x, u_r, v_x, v_r, hoop, swirl_shear)
    cross_gradient = k_x * omega_x + k_r * omega_r
    # From the face's own gradient, so that the stress limiter acts within the nearest cells.
    f1, k_over_nut = sst.closure(k, omega, strain, cross_gradient, face.wall_distance, viscosity)
    f1, eddy = lagged(f1, coupling), lagged(k / k_over_nut, coupling)
    effective_viscosity, shear = viscosity + eddy, u_r + v_x
    return (
        effective_viscosity * (u_x * (2 * nx) + shear * nr),
        effective_viscosity * (shear * nx + v_r * (2 * nr)),
        (viscosity + sst.blend(f1, sst.SIGMA_K) * eddy)
        * _normal_derivative(left.k, right.k, k_jump, k_x * nx + k_r * nr, face, coupling),
        (viscosity + sst.blend(f1, sst.SIGMA_OMEGA) * eddy)
        * _normal_derivative(
            left.omega, right.omega, omega_jump, omega_x * nx + omega_r * nr, face, coupling
        ),
        effective_viscosity * (swirl_shear[0] * nx + swirl_shear[1] * nr),
    )


@inlined
def _face_gradient(
    left_x: Real, left_r: Real, right_x: Real, right_r: Real, jump: Real, face: Any
) -> tuple[Real, Real]:
    """Interpolates two cells' gradients, and corrects the normal part to match their difference."""
    share = face.gradient_share
    x, r = (1 - share) * left_x + share * right_x, (1 - share) * left_r + share * right_r
    correction = (jump - x * face.link_x - r * face.link_r) * face.over_gap
    return x + correction * face.normal_x, r + correction * face.normal_r


@inlined
def _normal_derivative(
    left: Real, right: Real, jump: Real, log_derivative: Real, face: Any, coupling: float
) -> Real:
    """Returns the derivative of k or ω along a face's normal.

    The non-orthogonal correction is scaled by the harmonic mean of the two values, so that it
    cannot drive the smaller one negative.
    """
    harmonic_mean = 0.5 * (left + right) * (1 - 0.25 * jump * jump)
    return (right - left) * face.over_gap + lagged(
        harmonic_mean * (log_derivative - jump * face.over_gap), coupling
    )


@inlined
def _strain_rate(
    u_x: Real, u_r: Real, v_x: Real, v_r: Real, hoop: Real, swirl_shear: tuple
) -> Real:
    """Returns S = √(2 Sij Sij), including the hoop strain v / r and the shear of the swirl."""
    shear, (swirl_x, swirl_r) = u_r + v_x, swirl_shear
    shears = shear * shear + (swirl_x * swirl_x + swirl_r * swirl_r)
    return math.sqrt(2 * (u_x * u_x + v_r * v_r + hoop * hoop) + shears + 1e-12)


@inlined
def cell_residual(local: Local, cell: Any, viscosity: float, coupling: float) -> tuple[tuple, Real]:
    """Returns the contribution of a cell's source terms to its residual, and its eddy viscosity."""
    hoop, swirl_shear = local.v * cell.over_r, _swirl_shear(local, cell)
    strain = _strain_rate(local.u_x, local.u_r, local.v_x, local.v_r, hoop, swirl_shear)
    cross_gradient = local.k_x * local.omega_x + local.k_r * local.omega_r
    f1, k_over_nut = sst.closure(
        local.k, local.omega, strain, cross_gradient, cell.wall_distance, viscosity
    )
    k_source, omega_source = sst.sources(
        local.k, local.omega, strain, cross_gradient, f1, k_over_nut, coupling
    )
    eddy = lagged(local.k / k_over_nut, coupling)
    # Pressure on the sides of the wedge pushes outward, and the hoop stress pulls in.
    radial = (2 * (viscosity + eddy) * hoop - local.p) * (cell.over_r * cell.volume)
    zero = 0.0 * hoop
    residual = zero, zero, radial, -cell.volume * k_source, -cell.volume * omega_source
    return _with_swirl_sources(local, residual, (viscosity + eddy) * swirl_shear[1], cell), eddy


@with_swirl(otherwise=lambda local, cell: (0.0, 0.0))
def _swirl_shear(local: Local, cell: Any) -> tuple[Real, Real]:
    """Returns ∂w/∂x and r ∂(w / r)/∂r, which vanish in solid-body rotation."""
    return local.w_x, local.w_r - local.w * cell.over_r


@with_swirl(otherwise=lambda left, right, face: (0.0, 0.0))
def _face_swirl_shear(left: Local, right: Local, face: Any) -> tuple[Real, Real]:
    w_x, w_r = _face_gradient(left.w_x, left.w_r, right.w_x, right.w_r, right.w - left.w, face)
    return w_x, w_r - (left.w + face.share * (right.w - left.w)) * face.over_r


@with_swirl(otherwise=lambda left, right, gradients, face, volume_flux, speed: 0.0)
def _convected_swirl(
    left: Local, right: Local, gradients: Local, face: Any, volume_flux: Real, speed: Real
) -> Real:
    w_left = left.w + left.w_x * face.left_x + left.w_r * face.left_r
    w_right = right.w + gradients.w_x * face.right_x + gradients.w_r * face.right_r
    return 0.5 * (volume_flux * (w_left + w_right) - speed * (w_right - w_left))


@with_swirl(otherwise=lambda cell, residual, volume_flux, flux, area: residual)
def _with_swirl_flux(
    cell: Local, residual: tuple, volume_flux: Real, flux: Real, area: float
) -> tuple:
    mass, axial, radial, k, omega = residual
    return mass, axial, radial, area * (flux - volume_flux * cell.w), k, omega


@with_swirl(otherwise=lambda local, residual, stress, cell: residual)
def _with_swirl_sources(local: Local, residual: tuple, stress: Real, cell: Any) -> tuple:
    """Adds the centrifugal force w² / r, and the term (v w − τ_rθ) / r with which the swirl's
    equation conserves angular momentum."""
    (mass, axial, radial, k, omega), area = residual, cell.over_r * cell.volume
    swirl = (local.v * local.w - stress) * area
    return mass, axial, radial - local.w * local.w * area, swirl, k, omega
