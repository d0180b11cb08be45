"""Menter's k-ω SST closure, in its form of 2003, for plain or dual numbers.

Its switches are rounded over half a per cent, since Newton's method can cycle on a kink.
"""

import math
from typing import Any

from meltemi.compiling import inlined
from meltemi.flow.builtin.dual import lagged, tanh

Real = Any  # a float or a dual number
BETA_STAR, A1 = 0.09, 0.31
# Each near the wall, then away from it.
SIGMA_K, SIGMA_OMEGA = (0.85, 1.0), (0.5, 0.856)
BETA, GAMMA = (0.075, 0.0828), (5 / 9, 0.44)
_ROUNDING = 0.005


@inlined
def larger(a: Real, b: Real) -> Real:
    return 0.5 * (a + b + math.sqrt((a - b) * (a - b) + (2 * _ROUNDING) ** 2 * a * b))


@inlined
def smaller(a: Real, b: Real) -> Real:
    return a * b / larger(a, b)


@inlined
def blend(f1: Real, pair: tuple[float, float]) -> Real:
    return pair[1] + (pair[0] - pair[1]) * f1


@inlined
def closure(
    k: Real, omega: Real, strain: Real, alignment: Real, distance: float, viscosity: float
) -> tuple[Real, Real]:
    """F1, and k over the eddy viscosity. `alignment` is ∇ln k · ∇ln ω."""
    time = 1 / omega
    turbulent = math.sqrt(k) * time * (1 / (BETA_STAR * distance))
    viscous = time * (500 * viscosity / (distance * distance))
    # 4 σω2 k / (CD d²) is 2 / (alignment d²), and counts only where alignment is positive.
    crossing = alignment * (0.5 * distance * distance)
    near = larger(turbulent, viscous)
    crowded = near * crossing
    first = near / (0.5 * (crowded + 1 + math.sqrt((crowded - 1) * (crowded - 1) + 1e-4)))
    second = larger(2 * turbulent, viscous)
    f1, f2 = tanh((first * first) * (first * first)), tanh(second * second)
    return f1, omega * larger(1.0, strain * f2 * time * (1 / A1))


@inlined
def sources(
    k: Real, omega: Real, strain: Real, alignment: Real, f1: Real, frequency: Real, coupling: float
) -> tuple[Real, Real]:
    """What a unit volume gains of k and of ω. `frequency` is k over the eddy viscosity."""
    growth = omega * smaller(strain * strain / (frequency * omega), 10 * BETA_STAR)
    cross_diffusion = (2 * SIGMA_OMEGA[1]) * (1 - f1) * k * alignment
    # Only what damps each variable is always kept in the Jacobian.
    return (
        lagged(k * growth, coupling) - BETA_STAR * k * lagged(omega, coupling),
        lagged(blend(f1, GAMMA) * growth * frequency + cross_diffusion, coupling)
        - lagged(blend(f1, BETA), coupling) * omega * omega,
    )


def sublayer_omega(distance: Any, viscosity: float) -> Any:
    return 6 * viscosity / (BETA[0] * (distance * distance))
