"""The farm study's result in words."""

from meltemi.report.text import SummaryText, percent
from meltemi.studies.farm.results import FarmSummary, ModelYield


def energy(gwh: float) -> str:
    steps = sum(abs(gwh) < limit for limit in (1, 1e-3))
    return f"{gwh * 1000**steps:.{5 if gwh else 1}g} {'GMk'[steps]}Wh"


def model_name(worth: ModelYield) -> str:
    name = {"jensen": "Jensen", "FLORIS": "FLORIS's default"}.get(worth.model, worth.model)
    sd_deg = worth.direction_sd_deg
    return f"{name} with the direction uncertain by {sd_deg:g}°" if sd_deg else name


def summary_text(summary: FarmSummary) -> SummaryText:
    baseline, steered, free = (
        summary.baseline_aep_gwh,
        summary.steered_aep_gwh,
        summary.no_wake_aep_gwh,
    )
    (own, *others), step_deg = summary.opinions, summary.settings.steering.step_deg
    headline = (
        f"Farm: steering raises the yield from {energy(baseline)} to {energy(steered)} a year "
        f"({summary.gain_percent:+.2f} %), in its own model ({model_name(own)})."
    )
    if not summary.steered_conditions:
        headline = f"Farm: steering adds nothing to the yield of {energy(baseline)} a year."
    details = [
        f"Without wakes it would be {energy(free)}. Rounded to {step_deg:g}°, "
        f"the table gains {summary.rounded_gain_percent:+.2f} %.",
        f"Yaw helps in {summary.steered_conditions:,} of "
        f"{summary.conditions:,} wind conditions, found in {summary.seconds:.0f} s.",
        f"The mean wind is {summary.mean_wind_m_s:.3g} m/s, and the capacity factor "
        f"{percent(summary.capacity_factor)} without steering.",
    ]
    warnings = []
    if not free:
        warnings.append("The wind is always below cut-in or above cut-out; check farm.rose.")
    if summary.steered_conditions:
        gains = "; ".join(f"{model_name(each)}, {each.gain_percent:+.2f} %" for each in others)
        details.insert(1, f"The same table elsewhere: {gains}.")
    weak = [each for each in others if each.gain_percent < summary.gain_percent / 2]
    if any(each.direction_sd_deg for each in weak):
        warnings.append(
            "Less than half of the gain survives an uncertain direction; set farm.steering.robust."
        )
    if any(each.model != own.model for each in weak):
        warnings.append(
            "Another wake model gives this table less than half of the gain. Fit the model to "
            "measurements (farm.measured) before relying on it."
        )
    sequential = {row.group: row for row in summary.groups if row.method == "sequential"}
    warnings += [
        f"{row.method} finds a better optimum for the turbines {row.group}."
        for row in summary.groups
        if row.gain_percent > sequential[row.group].gain_percent + 0.1
    ]
    return SummaryText(headline, details, warnings + summary.notes)
