"""The shroud study's result in words."""

from meltemi.report.text import SOLVERS, SummaryText, change, designs_tried, mesh_name, significant
from meltemi.studies.search import ending_text
from meltemi.studies.shroud.objectives import reported_objective
from meltemi.studies.shroud.results import FlowRecord, ShroudSummary
from meltemi.version import NUMERICS

_RESOLVED_Y_PLUS = 5.0
_CLIFF = 0.05  # a loss at another Reynolds number, well beyond what skin friction explains
_DISAGREEMENT = 0.05  # between the search and the final check


def summary_text(summary: ShroudSummary) -> SummaryText:
    verified, objective = summary.verified, reported_objective(summary.settings.objective)
    baseline, best = (verified or summary).baseline, (verified or summary).best

    def both(old: float, new: float, digits: int) -> str:
        return f"{old:.{digits}f} to {new:.{digits}f} ({change(old, new)})"

    has_blades, how = best.tip_speed_ratio is not None, "not verified"
    if summary.checked_with_blades:
        how = f"on the {mesh_name(summary.settings.mesh)} mesh; the turbine study checks it"
    if verified:
        how = f"verified by {SOLVERS[verified.solver]} on fresh {mesh_name(verified.mesh)} meshes"
    is_loaded = best.cp is not None
    name = (
        f"loaded {objective.phrase}" if is_loaded and not objective.needs_disc else objective.phrase
    )
    before, after = _values(summary, baseline, best)
    headline = f"Shroud: {name} from {both(before, after, 3)}, {how}."
    drags = (record.figures().drag_coefficient for record in (baseline, best))
    details = [
        f"Volume from {significant(baseline.volume_m3, 4)} to {significant(best.volume_m3, 4)} m³ "
        f"({change(baseline.volume_m3, best.volume_m3)}); "
        f"drag coefficient from {both(next(drags), next(drags), 2)}.",
        designs_tried(summary.evaluations, summary.failed),
    ]
    if not summary.search:
        how = how.replace("on fresh", "on a fresh").replace("meshes", "mesh")
        headline, details = f"Shroud, not searched: {name} {after:.3f}, {how}.", []
    elif summary.best_id == 0:
        lack = "betters the" if summary.best_within_limits else "meets the limits, beside the"
        headline = f"Shroud: no design {lack} baseline's {name} of {after:.3f}, {how}."
        details = details[1:]
    elif verified:
        gain = change(*_values(summary, summary.baseline, summary.best))
        details[1] += f" The search itself found {gain}."
    if summary.search and (asked := summary.settings.searched):
        details += ending_text(summary, summary.search, asked, "shroud")
    if summary.refuted:
        details.append(
            "The search's best design did not hold on a fresh mesh from the free stream, as "
            "happens next to stall. This is the best that did."
        )
    before_ct = baseline.thrust_coefficient
    if before_ct != best.thrust_coefficient and not summary.settings.envelope:
        details.append(
            f"The gain is that of shape and loading together: the baseline is at a thrust "
            f"coefficient of {before_ct:.3f}, which need not be its best. The turbine study "
            "compares them at equal loading."
        )
    if is_loaded and not has_blades:
        details.insert(
            0,
            f"At a thrust coefficient of {best.thrust_coefficient:.3f}, the disc's Cp is "
            f"{best.cp:.3f} on the rotor's area, or {best.cp_exit_area:.3f} on the exit's. "
            "A uniform disc has no drag, swirl or tip loss; the turbine study has blades.",
        )
    if best.tip_clearance_ratio:
        details.append(
            "The tip gap's jet is a ring in this model, and a vortex behind each blade in "
            "reality. No measurement confirms what it gains; try other gaps."
        )
    if blockage := summary.settings.blockage_ratio:
        details.append(
            f"The baseline blocks {100 * blockage:.3g} % of a channel, so these figures do not "
            "hold in open flow."
        )
    warnings = _warnings(summary, baseline, best)
    for other in verified.reynolds if verified else []:
        where = f"At {other.factor:g} times the Reynolds number"
        if not other.converged:
            warnings.append(f"{where} the flow failed ({other.status}); it may be near stall.")
            continue
        [value] = _values(summary, other)
        line = f"{where} its {name} is {value:.3f} ({change(after, value)})."
        if objective.sense * (value - after) > _CLIFF * abs(after):
            warnings.append(f"{line} The shape sits on the edge of stall.")
        else:
            details.append(line)
    return SummaryText(headline, details, warnings + summary.notes)


def _values(summary: ShroudSummary, *records: FlowRecord) -> list[float]:
    """The objective that the gain is reported in, for each flow."""
    return [reported_objective(summary.settings.objective).value(at.figures()) for at in records]


def _warnings(summary: ShroudSummary, baseline: FlowRecord, best: FlowRecord) -> list[str]:
    verified, settings = summary.verified, summary.settings
    before, after, searched = _values(summary, baseline, best, summary.best)
    is_better = reported_objective(settings.objective).sense * (after - before) < 0
    most_drag = settings.limits.max_drag_coefficient
    y_plus = max(baseline.max_y_plus or 0, best.max_y_plus or 0)
    warnings = []
    if failure := summary.verification_failure:
        warnings.append(
            f"The final check failed ({failure}), so these figures are from the search's mesh. "
            "Run again with another shroud.verify.mesh."
        )
    elif best.tip_speed_ratio is not None and not summary.checked_with_blades:
        warnings.append("A search's own mesh can misjudge the gain; a turbine section checks it.")
    elif not verified and summary.search and not summary.checked_with_blades:
        why = "The final check is still to come" if settings.verify else "shroud.verify is false"
        warnings.append(f"{why}: a search's own mesh can misjudge the gain.")
    elif verified and verified.solver == summary.solver == "builtin":
        warnings.append(
            "The built-in solver checked its own result. For an independent check, use OpenFOAM: "
            "shroud.verify.solver."
        )
    if not summary.best_within_limits:
        warnings.append(
            "No design met the limits, nor does the baseline; loosen them or search on."
        )
    elif summary.best_id and not summary.improved:
        warnings.append(
            "No design betters the baseline, which breaks the limits. This is the best within them."
        )
    elif verified and summary.improved and not is_better:
        warnings.append("The final check does not confirm the gain; search on a finer shroud.mesh.")
    elif verified and abs(after / searched - 1) > _DISAGREEMENT:
        warnings.append(
            f"The final check differs from the first solution by "
            f"{change(searched, after)}: the shape may be near stall, or need "
            "a finer shroud.mesh."
        )
    if (
        verified
        and summary.best_within_limits
        and most_drag
        and best.figures().drag_coefficient > most_drag
    ):
        warnings.append(
            f"In the final check the drag coefficient is over its limit of {most_drag:g}."
        )
    if y_plus > _RESOLVED_Y_PLUS:
        warnings.append(
            f"y+ reaches {y_plus:.0f}: the wall is not resolved, so the gain may be overestimated."
        )
    if older := [
        part for part, seen in summary.search_numerics.items() if seen != [NUMERICS[part]]
    ]:
        warnings.append(
            f"Some or all of the search's designs come from other numerics ({', '.join(older)}) "
            "than this release's. Give another --out to search anew."
        )
    return warnings
