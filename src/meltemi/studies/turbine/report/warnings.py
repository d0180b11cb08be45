"""What a reader of the turbine's result must be warned of."""

from collections.abc import Iterator

from meltemi.report.text import change, percent
from meltemi.studies.turbine.results import MESH_SETTING, Blades, TurbineSummary

_SUSPECT_CP_EXIT_AREA = 0.7  # published RANS optima of ideal ducted rotors are 0.67 and 0.69
_AGREEMENT = 0.03  # between the solvers, the meshes, or two starts
_FAR_REYNOLDS = 1.5  # a factor, either way
_CLIFF = 0.1  # a loss off design


def warnings_of(summary: TurbineSummary) -> list[str]:
    return [
        *_of_the_check(summary),
        *_of_the_flow(summary),
        *_of_the_operation(summary),
        *_of_the_blades(summary.blades),
    ]


def compared(summary: TurbineSummary) -> dict[str, tuple[float, float]]:
    """The built-in solver's figure and OpenFOAM's, by name."""
    ours, theirs = summary.coupled, summary.check
    if not (theirs and theirs.power_w is not None and theirs.drag_n is not None and ours.drag_n):
        return {}
    return {"power": (ours.power_w, theirs.power_w), "drag": (ours.drag_n, theirs.drag_n)}


def _of_the_check(summary: TurbineSummary) -> Iterator[str]:
    if summary.check and summary.check.status != "ok":
        yield (
            f"OpenFOAM's check with the blades' forces frozen failed ({summary.check.status}), so "
            f"the result is unchecked. Try another {MESH_SETTING}, or wider limits in "
            "shroud.convergence."
        )
    if differences := [
        f"{change(ours, theirs)} in {name}"
        for name, (ours, theirs) in compared(summary).items()
        if abs(theirs - ours) > _AGREEMENT * abs(ours)
    ]:
        yield (
            f"OpenFOAM differs from the built-in solver by {' and '.join(differences)}. The mesh "
            f"may be too coarse, or the shroud near stall; try a finer {MESH_SETTING}."
        )
    if summary.meshes and summary.mesh_error_percent is None:
        yield "The mesh error is not known, since not all three meshes gave a steady flow."
    elif (summary.mesh_error_percent or 0) > 100 * _AGREEMENT:
        yield f"The mesh error is large; try a finer {MESH_SETTING}."


def _of_the_flow(summary: TurbineSummary) -> Iterator[str]:
    cp, flow = summary.coupled.cp_exit_area, summary.flow
    if cp <= 0:
        yield "The rotor gives no power. Check the sign of its twist, and its tip-speed ratios."
    if flow and flow.warm_cp_exit_area:
        yield (
            f"There are two flows at this point. The other, from a neighbouring speed, gives "
            f"{change(cp, flow.warm_cp_exit_area)}; the result is that from the free stream."
        )
    if flow and (started := flow.started_cp_exit_area) and started < (1 - _AGREEMENT) * cp:
        yield (
            f"Started from standstill, the duct stays stalled and gives {change(cp, started)}. A "
            "real turbine may then never reach this result."
        )
    if failed := [at.change for at in summary.off_design if at.cp_exit_area is None]:
        yield (
            f"No steady flow was found off design ({', '.join(failed)}); the duct may stall there."
        )
    if cliffs := [
        at.change for at in summary.off_design if (at.cp_exit_area or cp) < (1 - _CLIFF) * cp
    ]:
        yield f"It loses over {percent(_CLIFF, 0)} off design: {', '.join(cliffs)}."
    if ratios := summary.failed_ratios:
        listed = ", ".join(f"{ratio:g}" for ratio in ratios)
        yield f"No steady flow was found at tip-speed ratio {listed}; see cp.csv."
    tried = summary.settings.tip_speed_ratios
    if summary.lists_ratios and summary.coupled.tip_speed_ratio in (min(tried), max(tried)):
        yield "The greatest Cp is at an end of turbine.tip_speed_ratios; widen them."
    if cp > _SUSPECT_CP_EXIT_AREA and not summary.blockage_ratio:
        yield "Cp on the frontal area is above that of published ideal rotors; be wary of it."
    disc, loadings = summary.shrouds["best"], summary.settings.thrust_coefficients
    if disc and len(loadings) > 1 and summary.coupled.cp > disc.cp:
        yield (
            f"The blades give more than a lossless uniform disc, whose Cp is {disc.cp:.3f} on the "
            "rotor's area. What passes their tips can hold the flow on the shroud, which this "
            "model only roughly shows."
        )
    if blockage := summary.blockage_ratio:
        yield (
            f"Both rotors block {percent(blockage, 0)} of a channel, which raises their power. "
            "These figures do not hold in open flow."
        )


def _of_the_operation(summary: TurbineSummary) -> Iterator[str]:
    if (running := summary.operation) is None:
        return
    if summary.failed_points or running.assumed_share >= 0.0005:
        count = len(summary.failed_points)
        yield (f"{count} of the points in map.csv had no steady flow. " if count else "") + (
            f"{percent(running.assumed_share)} of the yield assumes the coefficients of the "
            "nearest solved points; power_curve.csv marks those speeds."
        )
    if summary.loads and summary.loads.parked_is_assumed:
        yield "The parked rotor had no steady flow, so its load is that of the slowest which had."
    if running.cut_in_m_s >= running.cut_out_m_s:
        yield "The rotor never overcomes its starting torque, so it yields nothing."
    if speed_m_s := running.dumps_from_m_s:
        yield f"From {speed_m_s:.3g} m/s the rotor gives more than its rating; the rest is dumped."
    if speed_m_s := running.beyond_generator_from_m_s:
        yield (
            f"From {speed_m_s:.3g} m/s the rotor runs beyond the generator's table, up to "
            f"{running.greatest_rpm:,.0f} rpm, at the table's last torque."
        )
    if summary.bare_assumed_share > 0.05:
        yield (
            f"{percent(summary.bare_assumed_share, 0)} of the bare rotor's yield lies beyond its "
            "solved points, so the comparison of yields is rough."
        )
    if (water := summary.cavitation) and water.yield_share >= 0.0005:
        yield (
            f"{percent(water.yield_share)} of the yield comes at speeds where it cavitates, whose "
            "losses and damage the figures leave out. Go deeper, or change the rotor's speed there."
        )


def _of_the_blades(blades: Blades | None) -> Iterator[str]:
    if blades is None:
        return
    if not blades.tip_loss and blades.tip_clearance_ratio:
        yield (
            "blade.tip_loss is false, which flatters the ducted rotor; the bare one keeps its own."
        )
    low, high = blades.polar_reynolds
    if blades.local_reynolds and low == high:
        yield (
            "The blades have one polar for all speeds, so only the duct feels the Reynolds number."
        )
        return
    if low / _FAR_REYNOLDS <= blades.reynolds <= high * _FAR_REYNOLDS:
        return
    met = f"The blades work at a Reynolds number near {float(f'{blades.reynolds:.2g}'):,.0f}"
    if not blades.local_reynolds:
        yield f"{met}, but their polars are for {low:,.0f}. Set blade.reynolds to local."
    else:
        yield f"{met}, but have polars only from {low:,.0f} to {high:,.0f}; see blade/polar.csv."
