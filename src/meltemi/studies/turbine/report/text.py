"""The turbine study's result in words."""

from meltemi.report.text import SummaryText, change, quantity
from meltemi.studies.turbine.results import BestLoading, TurbineSummary

_SUSPECT_CP_EXIT_AREA = 0.7  # published RANS optima of ideal ducted rotors are near 0.67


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
    error = change(coupled.cp, estimate.cp)
    whose = "the empty shroud's γ"
    if estimate.gamma_from == "design":
        whose = "the blades' design γ, since the empty shroud has no steady forward flow"
    details.append(f"The γ-based BEM gives Cp {estimate.cp:.3f} ({error}), in {whose}.")
    return SummaryText(headline, details + _comparison(summary.shrouds), _warnings(summary))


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
            "roughly shows. Compare blade.tip_clearance_ratio: 0 with blade.tip_loss: false."
        )
    return warnings


def _at_an_end(value: float, tried: tuple[float, ...]) -> bool:
    return value in (min(tried), max(tried))
