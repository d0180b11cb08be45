"""The shroud study's result in words."""

from meltemi.report.verdict import SOLVERS, Summary, Verdict, change, designs_tried, mesh_name

_RESOLVED_Y_PLUS = 5.0
_CLIFF = 0.05  # a loss at another Reynolds number, well beyond what skin friction explains
_DISAGREEMENT = 0.05  # between the search and the final check


def _name_of_figure(summary: Summary) -> str:
    if summary["figure"] == "cp":
        return "Cp with a uniform disc"
    name = {"speedup": "speed-up", "area_speedup": "speed-up over the area"}[summary["figure"]]
    return f"loaded {name}" if "cp" in summary["best"] else name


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
    key, name = summary["figure"], _name_of_figure(summary)
    headline = f"Shroud: {name} from {both(key, 3)}, {how}."
    details = [
        f"Volume from {both('volume_m3', 2, ' m³')}; "
        f"drag coefficient from {both('drag_coefficient', 2)}.",
        designs_tried(summary),
    ]
    if summary["best_id"] == 0:
        lack = "betters the" if summary["best_within_limits"] else "meets the limits, beside the"
        headline = f"Shroud: no design {lack} baseline's {name} of {best[key]:.3f}, {how}."
        details = details[1:]
    elif verified:
        gain = change(summary["baseline"][key], summary["best"][key])
        details[1] += f" The search itself found {gain}."
    if "cp" in best:
        details.insert(
            0,
            f"At a thrust coefficient of {best['thrust_coefficient']:.3f}, the best shroud's Cp is "
            f"{best['cp']:.3f} on the rotor's area, or {best['cp_exit_area']:.3f} on the exit's. "
            "A uniform disc has no drag, swirl or tip loss; the turbine study has blades.",
        )
    warnings = _warnings(summary, baseline, best)
    for other in verified["reynolds"] if verified else []:
        where = f"At {other['factor']:g} times the Reynolds number"
        if not other["converged"]:
            warnings.append(f"{where} the flow failed ({other['status']}); it may be near stall.")
            continue
        line = f"{where} its {name} is {other[key]:.3f} ({change(best[key], other[key])})."
        if other[key] < (1 - _CLIFF) * best[key]:
            warnings.append(f"{line} The shape sits on the edge of stall.")
        else:
            details.append(line)
    return Verdict(headline, details, warnings + summary["notes"])


def _warnings(summary: Summary, baseline: Summary, best: Summary) -> list[str]:
    verified, settings, gauge = summary["verified"], summary["settings"], summary["figure"]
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
            "The built-in solver checked its own result. For an independent check, use OpenFOAM: "
            "shroud.verify.solver."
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
    elif verified and abs(best[gauge] / summary["best"][gauge] - 1) > _DISAGREEMENT:
        warnings.append(
            f"The final check differs from the search by "
            f"{change(summary['best'][gauge], best[gauge])}: the shape may be near stall, or need "
            "a finer shroud.mesh."
        )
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
