"""The noise study's result in words."""

from meltemi.noise.boundary_layer import attached_deg
from meltemi.report.text import SummaryText, change, percent
from meltemi.studies.noise.results import Design, NoiseSummary

UNITS = {"spl_dba": "dB(A)", "spl_db": "dB"}
_BAD_FIT = 0.005  # of the chord
_NOTABLE, _NOTABLE_DB = 0.01, 0.5
_NOTABLE_POWER = 0.001
_CONFIRMED = 2 / 3  # of the gain, by XFOIL


def summary_text(summary: NoiseSummary) -> SummaryText:
    baseline, best, key = summary.baseline, summary.best, summary.settings.objective
    unit, (before, after) = UNITS[key], (getattr(each, key) for each in (baseline, best))
    rotor_before, rotor_after = (getattr(each, f"rotor_{key}") for each in (baseline, best))
    held = f"L/D {_change(baseline, best, 'lift_to_drag')}"
    if summary.settings.floors.power:
        held += f" and the rotor's power {summary.power_change_percent:+z.2f} %"
    headline = (
        f"Noise: the redesigned span goes from {before:.2f} to {after:.2f} {unit} "
        f"({after - before:+.2f}), with {held}."
    )
    details = [
        f"The whole rotor goes from {rotor_before:.2f} to {rotor_after:.2f} {unit}, and its "
        f"power at this wind, speed and pitch changes by {summary.power_change_percent:+.2f} %.",
        f"{summary.evaluations} designs evaluated in {summary.seconds:.0f} s, of which "
        f"{summary.failed} failed.",
    ]
    if summary.settings.planform:
        details.insert(1, _planform_text(baseline, best))
    if not summary.best_id:
        headline = f"Noise: no design betters the baseline's {before:.2f} {unit}."
        details = details[-1:]
    warnings = [_limits_of_the_model(summary)]
    if not best.within_floors:
        warnings.append(
            "No design meets the constraints, nor does the baseline; lower noise.floors, or raise "
            "noise.max_above_zero_lift_deg."
        )
    if max(best.chord_mid_ratio, best.chord_tip_ratio) > 1 + _NOTABLE:
        warnings.append(
            "The best blade is wider. Its mass, its parked loads and its power in other winds are "
            "not counted; noise.planform.chord bounds the change."
        )
    other = next(name for name in UNITS if name != key)
    if (rise := getattr(best, other) - getattr(baseline, other)) > _NOTABLE_DB:
        warnings.append(
            f"The best section is {rise:.1f} {UNITS[other]} louder by the other weighting: it "
            "moves noise to other frequencies. See the spectra."
        )
    angle_deg = max(baseline.above_zero_lift_deg, best.above_zero_lift_deg)
    if angle_deg > (most_deg := attached_deg(summary.settings.tripped)):
        warnings.append(
            f"Strips work up to {best.above_zero_lift_deg:.1f}° above zero lift, and the "
            f"baseline's up to {baseline.above_zero_lift_deg:.1f}°. Beyond {most_deg:g}°, BPM "
            "thickens the boundary layer as on a stalling NACA 0012, whatever the section."
        )
    names = {"thickness": "thickness"}
    if not summary.settings.floors.power:
        names = {"cl": "lift", "power_w": "power"} | names
    if lost := [
        name for name in names if getattr(best, name) < (1 - _NOTABLE) * getattr(baseline, name)
    ]:
        losses = " and ".join(f"{names[name]} ({_change(baseline, best, name)})" for name in lost)
        warnings.append(f"The gain is bought with {losses}; noise.floors can hold that.")
    fits = [summary.fit, *(row.fit for row in summary.compared.values())]
    warnings += [
        f"PARSEC fits {fit.name} badly, missing it by {percent(fit.max_error, 2)} of the "
        "chord. The figures are those of the fitted shape."
        for fit in fits
        if fit and fit.max_error > _BAD_FIT
    ]
    _add_check(summary, details, warnings)
    return SummaryText(headline, details + summary.notes, warnings)


def _planform_text(baseline: Design, best: Design) -> str:
    return (
        f"At the middle and the tip of that span, twist changes by {best.twist_mid_deg:+z.1f}° and "
        f"{best.twist_tip_deg:+z.1f}°, and chord by {change(1, best.chord_mid_ratio)} and "
        f"{change(1, best.chord_tip_ratio)}. The rotor's thrust changes by "
        f"{_change(baseline, best, 'thrust_n')}."
    )


def _limits_of_the_model(summary: NoiseSummary) -> str:
    settings = summary.settings
    sources = {"inflow turbulence": settings.inflow_turbulence, "bluntness": settings.bluntness}
    absent = [*(name for name, given in sources.items() if not given), "the tower", "machinery"]
    return (
        f"BPM was fitted to a NACA 0012 at Reynolds numbers up to 1.5 million and Mach 0.21. This "
        f"blade reaches {summary.greatest_reynolds / 1e6:.2g} million and Mach "
        f"{summary.greatest_mach:.2f}, on another section, so the levels are an extrapolation: "
        f"trust differences more. {', '.join(absent).capitalize()}, the air's absorption and the "
        "ground's reflection are left out."
    )


def _add_check(summary: NoiseSummary, details: list[str], warnings: list[str]) -> None:
    if not (checked := summary.xfoil):
        warnings.append(
            "XFOIL has not checked the gain, and a search exploits NeuralFoil's errors."
        )
        return
    old, new, settings = checked.baseline, checked.best, summary.settings
    if failures := {row.status for row in (old, new)} - {"ok"}:
        warnings.append(f"XFOIL could not check the gain: {', '.join(sorted(failures))}.")
        return
    key, power_ratio = settings.objective, new.power_w / old.power_w
    gain = getattr(summary.baseline, key) - getattr(summary.best, key)
    confirmed = getattr(old, key) - getattr(new, key)
    details.insert(
        0,
        f"XFOIL gives {-confirmed:+z.2f} {UNITS[key]}, with L/D "
        f"{_change(old, new, 'lift_to_drag')} and power {100 * (power_ratio - 1):+z.2f} %; "
        f"{old.dropped + new.dropped} of its "
        f"{old.cases + new.cases} cases did not converge, and are dropped.",
    )
    if gain > 0 and confirmed <= 0:
        warnings.append("XFOIL does not confirm the gain.")
    elif gain > 0 and confirmed < _CONFIRMED * gain:
        warnings.append(f"XFOIL confirms only {percent(confirmed / gain, 0)} of the gain.")
    if settings.floors.power and power_ratio < settings.floors.power - _NOTABLE_POWER:
        warnings.append("By XFOIL, the rotor's power is below its floor.")
    for name, label in (("lift_to_drag", "L/D"), ("cl", "lift")):
        if (floor := getattr(settings.floors, name)) and getattr(new, name) < (
            floor - _NOTABLE
        ) * getattr(old, name):
            warnings.append(f"By XFOIL, the best section's {label} is below its floor.")


def _change(old: Design, new: Design, key: str) -> str:
    return change(getattr(old, key), getattr(new, key))
