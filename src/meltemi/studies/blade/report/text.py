"""The blade study's result in words."""

from pathlib import Path

from meltemi.report.text import SummaryText
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.blade.settings import BladeSettings


def airfoil_names(settings: BladeSettings) -> list[str]:
    return [Path(each.airfoil).name for each in settings.airfoils]


def airfoils_text(settings: BladeSettings) -> str:
    names = airfoil_names(settings)
    if len(names) == 1:
        return names[0]
    places = zip(names, settings.airfoils, strict=True)
    return ", ".join(f"{name} at {each.radius_ratio:g} R" for name, each in places)


def summary_text(summary: BladeSummary) -> SummaryText:
    headline = f"Blade: Cp {summary.cp_max:.3f} at tip-speed ratio {summary.tsr_at_cp_max:.2f}"
    details = [f"{summary.evaluations:,} blades evaluated in {summary.seconds:.0f} s."]
    if summary.shrouded:
        headline += f" on the rotor's area, or {summary.cp_exit_area:.3f} on the exit's"
        flow = "the empty shroud's flow, which a working rotor changes."
        if summary.loaded:
            flow = "the flow through a uniform disc, and holds only near that disc's loading."
        details.insert(
            0,
            f"This is a BEM estimate from {flow} Compare a bare rotor with the figure on the "
            "exit's area.",
        )
    return SummaryText(f"{headline}.", details, list(summary.notes))
