"""A study's result in words. The terminal and the report say the same."""

from dataclasses import dataclass

SOLVERS = {"builtin": "the built-in solver", "openfoam": "OpenFOAM"}


@dataclass(frozen=True)
class SummaryText:
    headline: str
    details: list[str]
    warnings: list[str]


def change(before: float, after: float) -> str:
    rounded = round(100 * (after - before) / abs(before), 1) + 0.0  # never -0.0
    return f"{rounded:+.1f} %"


def percent(share: float, digits: int = 1) -> str:
    return f"{100 * share:.{digits}f} %"


def prefixed(size: float, unit: str) -> tuple[float, str]:
    """The factor and the unit in which values of up to this size read best."""
    steps = sum(abs(size) >= limit for limit in (1e3, 1e6))
    return 1000.0**steps, ["", "k", "M"][steps] + unit


def quantity(value: float | None, unit: str) -> str:
    if value is None:
        return "–"
    factor, scaled = prefixed(value, unit)
    return f"{value / factor:#.4g} {scaled}" if unit else f"{value:.3f}"


def designs_tried(count: int, failed: int) -> str:
    return f"{count} design{'' if count == 1 else 's'} evaluated, of which {failed} failed."


def mesh_name(mesh: object) -> str:
    return mesh if isinstance(mesh, str) else "custom"
