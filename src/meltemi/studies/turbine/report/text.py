"""The turbine study's result in words."""

from meltemi.fluids import FLUIDS
from meltemi.report.text import SummaryText, change, energy, percent, rounded, significant
from meltemi.studies.turbine.report.warnings import compared, warnings_of
from meltemi.studies.turbine.results import Blades, Machine, TurbineSummary

_ATTACHED, _STALLED = 0.1, 0.35  # shares of the diffuser's wall with reversed flow
_VORTICES = {1: "one vortex", 2: "two vortices", 3: "three vortices"}


def summary_text(summary: TurbineSummary) -> SummaryText:
    coupled, stream = summary.coupled, FLUIDS[summary.fluid].stream
    headline = (
        f"Turbine: {rounded(coupled.power_w, 'W')} at the shaft in a {stream} of "
        f"{summary.wind_speed_m_s:g} m/s{_at_best_speed(summary)}, or Cp "
        f"{coupled.cp_exit_area:.3f} on the frontal area"
    )
    if summary.mesh_error_percent is not None:
        headline += f" (mesh error {summary.mesh_error_percent:.1f} %)"
    if summary.aep_kwh is not None:
        headline += f"; {energy(summary.aep_kwh)} a year"
    parts = _comparison, _flow, _operation, _loads, _cavitation, _check
    details = [text for part in parts if (text := part(summary))]
    return SummaryText(f"{headline}.", details, [*warnings_of(summary), *summary.notes])


def _at_best_speed(summary: TurbineSummary) -> str:
    """Says so if the control turns the rotor at another speed than the result's."""
    running, rpm = summary.operation, summary.coupled.rpm
    if not (running and rpm) or abs(running.rpm / rpm - 1) < 0.005:
        return ""
    return f" and its best speed, {significant(rpm)} rpm"


def axial_n(machine: Machine) -> float:
    return machine.thrust_n + (machine.drag_n or 0.0)


def _comparison(summary: TurbineSummary) -> str:
    ducted, bare = summary.coupled, summary.bare_coupled
    if bare is None or bare.power_w <= 0:
        gain = change(summary.bare_exit.power_w, ducted.power_w)
        return f"That is {gain} beside the BEM's estimate of a bare rotor as large as the duct."
    lead = ducted.power_w / bare.power_w - 1
    verdict, which = ("wins", "more") if lead > 0 else ("loses", "less")
    text = (
        f"The ducted turbine {verdict}: it gives {percent(abs(lead))} {which} power than a bare "
        "rotor as large as the duct"
    )
    text += ", with"
    if summary.aep_kwh and summary.bare_aep_kwh:
        text += f" {change(summary.bare_aep_kwh, summary.aep_kwh)} in yield and"
    text += f" {change(axial_n(bare), axial_n(ducted))} in axial force."
    gaps = [at.cp_exit_area for at in summary.off_design if "gap" in at.change and at.cp_exit_area]
    uncertainties = {
        "the mesh error": (summary.mesh_error_percent or 0) / 100,
        "the sensitivity to the tip gap": max(
            (abs(each / ducted.cp_exit_area - 1) for each in gaps), default=0
        ),
    }
    margin = abs(1 - bare.power_w / ducted.power_w)
    if within := [
        f"{name} ({percent(size)})" for name, size in uncertainties.items() if size >= margin
    ]:
        text += f" That lead is within {' and '.join(within)}, so it is not certain."
    return text


def flow_state(stalled_fraction: float) -> str:
    if stalled_fraction < _ATTACHED:
        return "attached"
    return "partly separated" if stalled_fraction < _STALLED else "stalled"


def _flow(summary: TurbineSummary) -> str:
    if summary.flow is None:
        return ""
    share = summary.flow.stalled_fraction
    text = f"The flow in the duct is {flow_state(share)}"
    if share >= 0.01:
        text += (
            f": it runs backward on {percent(int(100 * share) / 100, 0)} of the wall behind the "
            "rotor"
        )
    others = [at for at in summary.off_design if at.cp_exit_area is not None]
    if worst := min(others, key=lambda at: at.cp_exit_area or 0, default=None):
        loss = change(summary.coupled.cp_exit_area, worst.cp_exit_area or 0)
        text += f". Off design, the worst case ({worst.change}) gives {loss}"
    return f"{text}."


def _operation(summary: TurbineSummary) -> str:
    if (running := summary.operation) is None:
        return ""
    text = (
        f"The yield is for {summary.site}, from a cut-in at {running.cut_in_m_s:.3g} m/s to "
        f"{running.cut_out_m_s:g} m/s."
    )
    if abs(running.power_w / summary.coupled.power_w - 1) > 0.005:
        text += (
            f" Under its control and after its losses, it delivers {rounded(running.power_w, 'W')} "
            f"at {summary.wind_speed_m_s:g} m/s and {significant(running.rpm)} rpm."
        )
    if running.rated_wind_m_s:
        text += f" Rated power is reached at {running.rated_wind_m_s:.3g} m/s."
    return text


def _loads(summary: TurbineSummary) -> str:
    if (loads := summary.loads) is None:
        return ""
    fluid = FLUIDS[summary.fluid]
    return (
        f"The axial load is at most {rounded(loads.running.total_n, 'N')} running, and "
        f"{rounded(loads.parked.total_n, 'N')} parked in a {fluid.storm} of "
        f"{loads.parked.wind_m_s:.3g} m/s. From the side, that {fluid.storm} would push with about "
        f"{rounded(loads.side_force_estimate_n, 'N')}, which is only an estimate."
    )


def _cavitation(summary: TurbineSummary) -> str:
    if (water := summary.cavitation) is None:
        return ""
    margins = f"{rounded(water.duct_margin_pa, 'Pa')} on the duct"
    if water.blade_margin_pa is not None:
        margins = f"{rounded(water.blade_margin_pa, 'Pa')} on the blades and {margins}"
    bands = " and ".join(f"from {low:.3g} to {high:.3g}" for low, high in water.ranges_m_s)
    return (
        f"With the axis {water.depth_m:.3g} m deep, at {summary.wind_speed_m_s:g} m/s and "
        f"{significant(summary.coupled.rpm or 0)} rpm, the cavitation margin is {margins}. Under "
        + (f"its control it cavitates {bands} m/s." if bands else "its control it never cavitates.")
    )


def _check(summary: TurbineSummary) -> str:
    if summary.check is None:
        return (
            "No second solver checked it. For OpenFOAM's check with the blades' forces frozen, "
            "set shroud.verify.solver to openfoam, which must be openfoam.com's."
        )
    if not (figures := compared(summary)):
        return ""
    power, drag = figures["power"], figures["drag"]
    return (
        "OpenFOAM checked the flow, starting from it on the same mesh, with the blades' forces "
        "frozen: "
        f"{rounded(power[1], 'W')} ({change(*power)}), and {change(*drag)} in the duct's drag."
    )


def gap_text(blades: Blades | None) -> str:
    """The model's limit at the blades' tips; nothing if they have no gap."""
    if not (blades and blades.tip_clearance_ratio):
        return ""
    vortices = _VORTICES.get(blades.count, f"{blades.count} vortices")
    return (
        f"The jet through the tip gap, of {100 * blades.tip_clearance_ratio:.3g} % of the wall's "
        f"radius, is a ring in this model and {vortices} in reality. It can hold the flow on the "
        "shroud, and no measurement here confirms by how much."
    )
