"""The shroud study's result in words."""

from meltemi.report.verdict import SOLVERS, Summary, Verdict, change, mesh_name

_RESOLVED_Y_PLUS = 5.0


def verdict_of(summary: Summary) -> Verdict:
    verified = summary["verified"]
    baseline, best = ((verified or summary)[name] for name in ("baseline", "best"))

    def both(key: str, digits: int, unit: str = "") -> str:
        old, new = baseline[key], best[key]
        return f"{old:.{digits}f} to {new:.{digits}f}{unit} ({change(old, new)})"

    how = "not verified"
    if verified:
        solver, mesh = SOLVERS[verified["solver"]], mesh_name(verified["mesh"])
        how = f"verified by {solver} on fresh {mesh} meshes"
    headline = f"Shroud: speed-up from {both('speedup', 3)}, {how}."
    details = [
        f"Volume from {both('volume_m3', 2, ' m³')}; "
        f"drag coefficient from {both('drag_coefficient', 2)}.",
        f"{summary['evaluations']} designs evaluated, of which {summary['failed']} failed.",
    ]
    if summary["best_id"] == 0:
        headline = (
            f"Shroud: no design betters the baseline's speed-up of {best['speedup']:.3f}, {how}."
        )
        details = details[1:]
    elif verified:
        gain = change(summary["baseline"]["speedup"], summary["best"]["speedup"])
        details[1] += f" The search itself found {gain}."
    return Verdict(headline, details, _warnings(summary, baseline, best))


def _warnings(summary: Summary, baseline: Summary, best: Summary) -> list[str]:
    verified, settings = summary["verified"], summary["settings"]
    gauge = "area_speedup" if settings["objective"] == "area_speedup" else "speedup"
    most_drag = settings["limits"]["max_drag_coefficient"]
    y_plus = max(baseline["max_y_plus"], best["max_y_plus"])
    warnings = []
    if failure := summary["verification_failure"]:
        warnings.append(
            f"The final check failed ({failure}), so these figures are from the search's mesh. "
            "Run again with another shroud.verify.mesh."
        )
    elif not verified:
        why = "The final check is still to come" if settings["verify"] else "shroud.verify is false"
        warnings.append(f"{why}: a search's own mesh can misjudge the gain.")
    elif verified["solver"] == summary["solver"] == "builtin":
        warnings.append(
            "The built-in solver checked its own result. With OpenFOAM installed, the final check "
            "is independent by default."
        )
    if not summary["best_within_limits"]:
        warnings.append(
            "No design met the limits, nor does the baseline; loosen them or search on."
        )
    elif summary["best_id"] and not summary["improved"]:
        warnings.append(
            "No design betters the baseline, which breaks the limits. This is the best within them."
        )
    elif verified and summary["improved"] and best[gauge] <= baseline[gauge]:
        warnings.append("The final check does not confirm the gain; search on a finer shroud.mesh.")
    if (
        verified
        and summary["best_within_limits"]
        and best["drag_coefficient"] > (most_drag or 1e300)
    ):
        warnings.append(
            f"In the final check the drag coefficient is over its limit of {most_drag:g}."
        )
    if y_plus > _RESOLVED_Y_PLUS:
        warnings.append(
            f"y+ reaches {y_plus:.0f}: the wall is not resolved, which can flatter a gain."
        )
    return warnings
