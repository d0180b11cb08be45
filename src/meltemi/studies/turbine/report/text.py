"""The turbine study's result in words."""

from meltemi.report.text import SummaryText, change, quantity
from meltemi.studies.turbine.results import BestLoading, Blades, TurbineSummary

_SUSPECT_CP_EXIT_AREA = 0.7  # published RANS optima of ideal ducted rotors are near 0.67
_AGREEMENT = 0.03  # between the solvers
_FAR_REYNOLDS = 1.5  # a factor, either way
_VORTICES = {1: "one vortex", 2: "two vortices", 3: "three vortices"}


def summary_text(summary: TurbineSummary) -> SummaryText:
    coupled, estimate = summary.coupled, summary.gamma_bem
    headline = (
        f"Turbine: {quantity(coupled.power_w, 'W')} in a wind of "
        f"{summary.wind_speed_m_s:g} m/s; Cp {coupled.cp:.3f} on the rotor's area, or "
        f"{coupled.cp_exit_area:.3f} on the exit's."
    )
    small, large = (change(at.power_w, coupled.power_w) for at in (summary.bare, summary.bare_exit))
    details = [
        f"That is {small} beside the bare rotor, and {large} beside a bare rotor as large as the "
        "exit. It is the built-in solver's figure, with the blades in the flow."
    ]
    details += _check_text(summary)
    error = change(coupled.cp, estimate.cp)
    whose = "the empty shroud's γ"
    if estimate.gamma_from == "design":
        whose = "the blades' design γ, since the empty shroud has no steady forward flow"
    details.append(f"The γ-based BEM gives Cp {estimate.cp:.3f} ({error}), in {whose}.")
    warnings = _check_warnings(summary) + _reynolds_warnings(summary.blades) + _warnings(summary)
    return SummaryText(headline, details + _comparison(summary.shrouds), warnings)


def gap_text(blades: Blades | None) -> str:
    """The model's limit at the blades' tips; nothing if they have no gap."""
    if not (blades and blades.tip_clearance_ratio):
        return ""
    vortices = _VORTICES.get(blades.count, f"{blades.count} vortices")
    return (
        f"The jet through the tip gap, of {100 * blades.tip_clearance_ratio:.3g} % of the wall's "
        f"radius, is a ring in this model and {vortices} in reality. It can hold the flow on the "
        "shroud, and no measurement here confirms by how much; try another "
        "blade.tip_clearance_ratio to see what depends on it."
    )


def _compared(summary: TurbineSummary) -> dict[str, tuple[float, float]]:
    """The built-in solver's figure and OpenFOAM's, by name."""
    ours, theirs = summary.coupled, summary.check
    if not (theirs and theirs.power_w is not None and theirs.drag_n is not None and ours.drag_n):
        return {}
    return {"power": (ours.power_w, theirs.power_w), "drag": (ours.drag_n, theirs.drag_n)}


def _check_text(summary: TurbineSummary) -> list[str]:
    if summary.check is None:
        return [
            "No second solver checked it. For OpenFOAM's check with the blades' forces frozen, "
            "install OpenFOAM and set shroud.verify.solver to openfoam."
        ]
    if not (figures := _compared(summary)):
        return []
    power, drag = figures["power"], figures["drag"]
    return [
        "OpenFOAM checked it on the same mesh, with the blades' forces frozen. In its flow the "
        f"blades would give {quantity(power[1], 'W')} ({change(*power)}), and the shroud's drag is "
        f"{quantity(drag[1], 'N')} ({change(*drag)}). That checks the flow, not the blade model."
    ]


def _check_warnings(summary: TurbineSummary) -> list[str]:
    if summary.check and summary.check.status != "ok":
        return [
            f"OpenFOAM's check with the blades' forces frozen failed ({summary.check.status}), so "
            "the result is unchecked. Try another shroud.mesh, or wider limits in "
            "shroud.convergence."
        ]
    differences = [
        f"{change(ours, theirs)} in {name}"
        for name, (ours, theirs) in _compared(summary).items()
        if abs(theirs - ours) > _AGREEMENT * abs(ours)
    ]
    if not differences:
        return []
    return [
        f"OpenFOAM differs from the built-in solver by {' and '.join(differences)}. The mesh may "
        "be too coarse, or the shroud near stall; try a finer shroud.mesh."
    ]


def _reynolds_warnings(blades: Blades | None) -> list[str]:
    if blades is None:
        return []
    low, high = blades.polar_reynolds
    if low / _FAR_REYNOLDS <= blades.reynolds <= high * _FAR_REYNOLDS:
        return []
    met = f"The blades work at a Reynolds number near {float(f'{blades.reynolds:.2g}'):,.0f}"
    if blades.local_reynolds:
        return [f"{met}, but have polars only from {low:,.0f} to {high:,.0f}; see blade/polar.csv."]
    return [f"{met}, but their polars are for {low:,.0f}. Set blade.reynolds to local."]


def _comparison(shrouds: dict[str, BestLoading | None]) -> list[str]:
    if "rival" not in shrouds:
        return []
    best, for_speedup = shrouds["best"], shrouds["rival"]
    if not (best and for_speedup):
        return ["The shrouds for power and for speed-up cannot be compared: one's flows failed."]
    outcome = "beats" if best.cp > for_speedup.cp else "does not beat"
    return [
        f"The shroud designed for power {outcome} the one designed for speed-up: with a uniform "
        f"disc at each one's best loading, Cp is {best.cp:.3f} against {for_speedup.cp:.3f} "
        f"({change(for_speedup.cp, best.cp)})."
    ]


def _warnings(summary: TurbineSummary) -> list[str]:
    warnings, coupled, settings = [], summary.coupled, summary.settings
    if blockage := summary.blockage_ratio:
        warnings.append(
            "The turbine is in a channel and the bare rotors are in the open, so the comparison "
            f"favours it. There an ideal bare disc gains {change(1, (1 - blockage) ** -2)}."
        )
    if failed := summary.failed_ratios:
        ratios = ", ".join(f"{ratio:g}" for ratio in failed)
        warnings.append(f"No steady flow was found at tip-speed ratio {ratios}; see cp.csv.")
    if _at_an_end(coupled.tip_speed_ratio, settings.tip_speed_ratios):
        warnings.append("The greatest Cp is at an end of turbine.tip_speed_ratios; widen them.")
    shrouds = [each for each in summary.shrouds.values() if each]
    if len(shrouds) < len(summary.shrouds) or any(at.failed_loadings for at in shrouds):
        warnings.append("At some loadings no steady flow was found; see loadings.csv.")
    if any(_at_an_end(at.thrust_coefficient, settings.thrust_coefficients) for at in shrouds):
        warnings.append(
            "A shroud's best loading is at an end of turbine.thrust_coefficients; widen them."
        )
    if (
        max([coupled.cp_exit_area, *(each.cp_exit_area for each in shrouds)])
        > _SUSPECT_CP_EXIT_AREA
    ):
        warnings.append(
            "Cp on the exit's area is well above the 0.67 of published optima; check it on a finer "
            "shroud.mesh."
        )
    if (disc := summary.shrouds["best"]) and coupled.cp > disc.cp:
        warnings.append(
            f"The blades give more than a lossless uniform disc, whose Cp is {disc.cp:.3f}. "
            "Air that passes their tips can hold the flow on the shroud, which this model only "
            "roughly shows. Compare with blade.tip_clearance_ratio: 0."
        )
    return warnings


def _at_an_end(value: float, tried: tuple[float, ...]) -> bool:
    return value in (min(tried), max(tried))
