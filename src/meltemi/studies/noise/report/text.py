"""The noise study's result in words."""

from meltemi.report.text import SummaryText, change, percent
from meltemi.studies.noise.results import Design, NoiseSummary

UNITS = {"spl_dba": "dB(A)", "spl_db": "dB"}
_BAD_FIT = 0.005  # of the chord
_NOTABLE, _NOTABLE_DB = 0.01, 0.5
_ATTACHED_DEG = 7.5


def summary_text(summary: NoiseSummary) -> SummaryText:
    baseline, best, key = summary.baseline, summary.best, summary.settings.objective
    unit, (before, after) = UNITS[key], (getattr(each, key) for each in (baseline, best))
    rotor_before, rotor_after = (getattr(each, f"rotor_{key}") for each in (baseline, best))
    headline = (
        f"Noise: the redesigned span goes from {before:.2f} to {after:.2f} {unit} "
        f"({after - before:+.2f}), with L/D {_change(baseline, best, 'lift_to_drag')}."
    )
    details = [
        f"The whole rotor goes from {rotor_before:.2f} to {rotor_after:.2f} {unit}, and its "
        f"power at this wind, speed and pitch changes by {summary.power_change_percent:+.2f} %.",
        f"{summary.evaluations} designs evaluated in {summary.seconds:.0f} s, of which "
        f"{summary.failed} failed.",
    ]
    if not summary.best_id:
        headline = f"Noise: no design betters the baseline's {before:.2f} {unit}."
        details = details[1:]
    warnings = [
        f"BPM was fitted to a NACA 0012 at Reynolds numbers up to 1.5 million and Mach 0.21. This "
        f"blade reaches {summary.greatest_reynolds / 1e6:.2g} million and Mach "
        f"{summary.greatest_mach:.2f}, on another section, so the levels are an extrapolation: "
        "trust differences more. Inflow turbulence, bluntness, the tower, machinery, the air's "
        "absorption and the ground's reflection are left out."
    ]
    if not best.within_floors:
        warnings.append("No design meets the floors, nor does the baseline; lower noise.floors.")
    other = next(name for name in UNITS if name != key)
    if (rise := getattr(best, other) - getattr(baseline, other)) > _NOTABLE_DB:
        warnings.append(
            f"The best section is {rise:.1f} {UNITS[other]} louder by the other weighting: it "
            "moves noise to other frequencies. See the spectra."
        )
    if (angle_deg := best.above_zero_lift_deg) > _ATTACHED_DEG:
        warnings.append(
            f"Strips work up to {angle_deg:.1f}° above zero lift. Beyond {_ATTACHED_DEG}°, BPM "
            "thickens the boundary layer as on a stalling NACA 0012, whatever the section."
        )
    names = {"cl": "lift", "thickness": "thickness"}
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
    key = settings.objective
    details.insert(
        0,
        f"XFOIL gives {getattr(new, key) - getattr(old, key):+.2f} {UNITS[key]}, with L/D "
        f"{_change(old, new, 'lift_to_drag')}; {old.dropped + new.dropped} of its "
        f"{old.cases + new.cases} cases did not converge, and are dropped.",
    )
    if summary.best_id and getattr(new, key) >= getattr(old, key):
        warnings.append("XFOIL does not confirm the gain.")
    for name, label in (("lift_to_drag", "L/D"), ("cl", "lift")):
        if (floor := getattr(settings.floors, name)) and getattr(new, name) < (
            floor - _NOTABLE
        ) * getattr(old, name):
            warnings.append(f"By XFOIL, the best section's {label} is below its floor.")


def _change(old: Design, new: Design, key: str) -> str:
    return change(getattr(old, key), getattr(new, key))
