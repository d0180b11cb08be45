"""The farm study's result in words."""

from meltemi.report.text import SummaryText, percent
from meltemi.studies.farm.results import FarmSummary, ModelYield, gain_percent


def energy(gwh: float, digits: int = 5) -> str:
    """An energy with its unit. Five figures by default, since steering's gains are small."""
    steps = sum(abs(gwh) < limit for limit in (1, 1e-3, 1e-6)) if gwh else 2
    value = float(f"{gwh * 1000**steps:.{digits}g}")
    return f"{value:,g} {('G', 'M', 'k', '')[steps]}Wh"


def model_name(worth: ModelYield) -> str:
    name = {"jensen": "Jensen", "FLORIS": "FLORIS's default"}.get(worth.model, worth.model)
    sd_deg = worth.direction_sd_deg
    return f"{name} with the direction uncertain by {sd_deg:g}°" if sd_deg else name


def summary_text(summary: FarmSummary) -> SummaryText:
    details = [f"Without wakes it would be {energy(summary.no_wake_aep_gwh)}."]
    if summary.steered_conditions and (steering := summary.settings.steered):
        details[0] += (
            f" Rounded to {steering.step_deg:g}°, the table gains "
            f"{_steering_gain(summary, summary.rounded_aep_gwh):+.2f} %."
        )
    if summary.net_aep_gwh is not None:
        losses = ", ".join(f"{name} {each:g} %" for name, each in summary.losses_percent.items())
        details.append(
            f"After the further losses ({losses}), {energy(summary.net_aep_gwh)} is left."
        )
    details += _on_layout(summary) + _on_steering(summary)
    state = "as given" if summary.layout else "without steering"
    details.append(
        f"The mean wind is {summary.mean_wind_m_s:.3g} m/s, and the capacity factor "
        f"{percent(summary.capacity_factor)} {state}."
    )
    return SummaryText(_headline(summary), details, _warnings(summary) + summary.notes)


def _steering_gain(summary: FarmSummary, gwh: float) -> float:
    """A yield's gain in per cent over the same layout without yaw."""
    return gain_percent(summary.opinions[0].baseline_aep_gwh, gwh)


def _headline(summary: FarmSummary) -> str:
    steering, model = summary.settings.steered, model_name(summary.opinions[0])
    baseline = energy(summary.baseline_aep_gwh)
    means = ["the layout"] if summary.layout else []
    if summary.steered_conditions:
        means.append("your yaw table" if steering and steering.table else "steering")
    if not means and steering:
        return f"Farm: steering adds nothing to the yield of {baseline} a year."
    if not means:
        return f"Farm: the yield is {baseline} a year, in the wake model {model}."
    verb = ("raise" if summary.gain_percent >= 0 else "lower") + "s" * (len(means) == 1)
    return (
        f"Farm: {' and '.join(means)} {verb} the yield from {baseline} to "
        f"{energy(summary.steered_aep_gwh)} a year ({summary.gain_percent:+.2f} %), in its own "
        f"model ({model})."
    )


def _on_layout(summary: FarmSummary) -> list[str]:
    if not (layout := summary.layout):
        return []
    starts_gwh = layout.starts_aep_gwh
    lines = [
        f"The layout in farm/layout.csv yields {energy(summary.layout_aep_gwh or 0)} without "
        f"steering ({layout.gain_percent:+.2f} %). The search's starts reached "
        f"{energy(min(starts_gwh))} to {energy(max(starts_gwh))}, in {layout.seconds:.0f} s of CPU."
    ]
    if layout.joint and summary.baseline_aep_gwh:
        gains = (f"{gain_percent(summary.baseline_aep_gwh, gwh):+.2f} %" for _, gwh in layout.joint)
        lines.append(
            "Estimated from fewer winds, steering alone gains {}, the layout alone {}, one after "
            "the other {}, and both together {}.".format(*gains)
        )
    return lines


def _on_steering(summary: FarmSummary) -> list[str]:
    others, steering = summary.opinions[1:], summary.settings.steered
    if not summary.steered_conditions:
        yields = "; ".join(
            f"{model_name(each)}, {energy(each.baseline_aep_gwh)}"
            for each in others
            if not each.direction_sd_deg
        )
        lines = [f"The same farm in other wake models: {yields}."]
    else:
        gains = "; ".join(f"{model_name(each)}, {each.gain_percent:+.2f} %" for each in others)
        found = "" if steering and steering.table else f", found in {summary.seconds:.0f} s"
        lines = [
            f"The same table elsewhere: {gains}.",
            f"The table has yaw in {summary.steered_conditions:,} of {summary.conditions:,} wind "
            f"conditions{found}.",
        ]
    if summary.steepest_deg_per_deg or summary.steepest_deg_per_m_s:
        lines[-1] += (
            f" An angle changes by up to {summary.steepest_deg_per_deg:.3g}° for a degree of "
            f"direction, and {summary.steepest_deg_per_m_s:.3g}° for a m/s."
        )
    if smoothing := summary.smoothing:
        gain = _steering_gain(summary, smoothing.unsmoothed_aep_gwh)
        lines.append(
            f"Smoothing costs {energy(smoothing.cost_gwh, 3)} a year: without it, steering would "
            f"gain {gain:+.2f} %, and not {summary.opinions[0].gain_percent:+.2f} %."
        )
    return lines


def _warnings(summary: FarmSummary) -> list[str]:
    (own, *others), warnings = summary.opinions, []
    if not summary.no_wake_aep_gwh:
        warnings.append("The wind is always below cut-in or above cut-out; check farm.rose.")
    weak = [each for each in others if 0 < own.gain_percent > 2 * each.gain_percent]
    if own.model.startswith("gauss"):  # beside which a wind tunnel's constants are no evidence
        weak = [each for each in weak if each.model != "three-zone"]
    if any(each.direction_sd_deg for each in weak):
        warnings.append(
            "Less than half of the gain survives an uncertain direction; set farm.steering.robust."
        )
    if any(each.model != own.model for each in weak):
        remedy = "Fit the model to measurements (farm.measured) before relying on it."
        if summary.measured:
            remedy = "See how each fits the measurements, in the report."
        warnings.append(f"Another wake model gives this table less than half of the gain. {remedy}")
    sequential = {row.group: row for row in summary.groups if row.method == "sequential"}
    warnings += [
        f"{row.method} finds a better optimum for the turbines {row.group}."
        for row in summary.groups
        if row.gain_percent > sequential[row.group].gain_percent + 0.1 and not summary.smoothing
    ]
    return warnings
