"""Menter's k-ω SST closure, in its form of 2003, for plain or dual numbers.

Its minima and maxima are smoothed over half a per cent, since Newton's method can cycle on a kink.
`cross_gradient` is ∇ln k · ∇ln ω, so the cross-diffusion term is CD = 2 σω2 k cross_gradient.
"""

import math
from typing import Any

from meltemi.compiling import inlined
from meltemi.flow.builtin.dual import lagged, tanh

Real = Any  # a float or a dual number
BETA_STAR, A1 = 0.09, 0.31
# Each pair is the inner (k-ω) value, then the outer (k-ε) value.
SIGMA_K, SIGMA_OMEGA = (0.85, 1.0), (0.5, 0.856)
BETA, GAMMA = (0.075, 0.0828), (5 / 9, 0.44)
_ROUNDING = 0.005


@inlined
def smooth_max(a: Real, b: Real) -> Real:
    """A differentiable maximum of two positive numbers."""
    return 0.5 * (a + b + math.sqrt((a - b) * (a - b) + (2 * _ROUNDING) ** 2 * a * b))


@inlined
def smooth_min(a: Real, b: Real) -> Real:
    """A differentiable minimum of two positive numbers."""
    return a * b / smooth_max(a, b)


@inlined
def blend(f1: Real, pair: tuple[float, float]) -> Real:
    """Blends a constant's inner and outer value: F1 inner + (1 − F1) outer."""
    return pair[1] + (pair[0] - pair[1]) * f1


@inlined
def closure(
    k: Real, omega: Real, strain: Real, cross_gradient: Real, distance: float, viscosity: float
) -> tuple[Real, Real]:
    """Returns the blending function F1, and k / νt = max(ω, S F2 / a1).

    With the wall distance d:

        F1 = tanh(arg1⁴),  arg1 = min(max(√k / (β* ω d), 500 ν / (d² ω)), 4 σω2 k / (CD d²))
        F2 = tanh(arg2²),  arg2 = max(2 √k / (β* ω d), 500 ν / (d² ω))
    """
    over_omega = 1 / omega
    turbulent = math.sqrt(k) * over_omega * (1 / (BETA_STAR * distance))
    viscous = over_omega * (500 * viscosity / (distance * distance))
    # The limit 4 σω2 k / (CD d²) is 2 / (cross_gradient d²), and applies only where it is positive.
    # So min(a, limit) is taken as a / max(a / limit, 1).
    over_cd_limit = cross_gradient * (0.5 * distance * distance)
    unlimited = smooth_max(turbulent, viscous)
    ratio = unlimited * over_cd_limit
    arg1 = unlimited / (0.5 * (ratio + 1 + math.sqrt((ratio - 1) * (ratio - 1) + 1e-4)))
    arg2 = smooth_max(2 * turbulent, viscous)
    f1, f2 = tanh((arg1 * arg1) * (arg1 * arg1)), tanh(arg2 * arg2)
    return f1, omega * smooth_max(1.0, strain * f2 * over_omega * (1 / A1))


@inlined
def sources(
    k: Real,
    omega: Real,
    strain: Real,
    cross_gradient: Real,
    f1: Real,
    k_over_nut: Real,
    coupling: float,
) -> tuple[Real, Real]:
    """Returns the source terms of k and ω per unit volume.

    With the production P = min(νt S², 10 β* k ω):

        S_k = P − β* k ω
        S_ω = γ P / νt − β ω² + (1 − F1) CD
    """
    production_over_k = omega * smooth_min(strain * strain / (k_over_nut * omega), 10 * BETA_STAR)
    cross_diffusion = (2 * SIGMA_OMEGA[1]) * (1 - f1) * k * cross_gradient
    # Only the destruction terms, which damp their own variable, always stay in the Jacobian.
    return (
        lagged(k * production_over_k, coupling) - BETA_STAR * k * lagged(omega, coupling),
        lagged(blend(f1, GAMMA) * production_over_k * k_over_nut + cross_diffusion, coupling)
        - lagged(blend(f1, BETA), coupling) * omega * omega,
    )


def sublayer_omega(distance: Any, viscosity: float) -> Any:
    """Returns ω in the viscous sublayer, 6 ν / (β1 y²)."""
    return 6 * viscosity / (BETA[0] * (distance * distance))
