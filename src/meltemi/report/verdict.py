"""A study's result in words. The terminal and the report say the same."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Summary = Mapping[str, Any]
SOLVERS = {"builtin": "the built-in solver", "openfoam": "OpenFOAM"}
_RESOLVED_Y_PLUS = 5.0
_UNSTEADY = "raise rotor.cfd.max_iterations, or rotor.cfd.tolerance if the forces only swing"


@dataclass(frozen=True)
class Verdict:
    headline: str
    details: list[str]
    warnings: list[str]


def of(study: str, summary: Summary) -> Verdict:
    return {"shroud": _shroud, "blade": _blade, "rotor": _rotor}[study](summary)


def change(before: float, after: float) -> str:
    percent = round(100 * (after - before) / abs(before), 1) + 0.0  # never -0.0
    return f"{percent:+.1f} %"


def prefixed(size: float, unit: str) -> tuple[float, str]:
    """The factor and the unit in which values of up to this size read best."""
    steps = sum(abs(size) >= limit for limit in (1e3, 1e6))
    return 1000.0**steps, ["", "k", "M"][steps] + unit


def quantity(value: float | None, unit: str) -> str:
    if value is None:
        return "–"
    factor, scaled = prefixed(value, unit)
    return f"{value / factor:#.4g} {scaled}" if unit else f"{value:.3f}"


def mesh_name(mesh: str | Summary) -> str:
    return mesh if isinstance(mesh, str) else "custom"


def _shroud(summary: Summary) -> Verdict:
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
    return Verdict(headline, details, _shroud_warnings(summary, baseline, best))


def _shroud_warnings(summary: Summary, baseline: Summary, best: Summary) -> list[str]:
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


def _blade(summary: Summary) -> Verdict:
    headline = (
        f"Blade: Cp {summary['cp_max']:.3f} at tip-speed ratio {summary['tsr_at_cp_max']:.2f}"
    )
    details = [f"{summary['evaluations']:,} blades evaluated in {summary['seconds']:.0f} s."]
    if summary["shrouded"]:
        headline += f" on the rotor's area, or {summary['cp_exit_area']:.3f} on the exit's"
        details.insert(
            0,
            "This is a BEM estimate from the empty shroud's flow, which a working rotor changes. "
            "Compare a bare rotor with the figure on the exit's area.",
        )
    return Verdict(f"{headline}.", details, [])


def _rotor(summary: Summary) -> Verdict:
    at, warnings = summary["bem"], []
    point = f"at {at['wind_m_s']:.4g} m/s, {at['rpm']:.4g} rpm and pitch {at['pitch_deg']:.3g}°"
    found = f"{quantity(at['power_w'], 'W')} and {quantity(at['thrust_n'], 'N')}"
    details = [
        f"The greatest Cp is {summary['cp_max']:.3f}, at tip-speed ratio "
        f"{summary['tsr_at_cp_max']:.2f}."
    ]
    if summary["aep_gwh"] is None:
        warnings.append(
            "The BEM finds no balance on part of the power curve, so there is no yield."
        )
    else:
        rated = summary["rated_wind_m_s"]
        details.append(
            f"A year yields {1000 * summary['aep_gwh']:,.{0 if summary['aep_gwh'] > 0.1 else 2}f} "
            f"MWh, a capacity factor of {summary['capacity_factor']:.1%}. Rated power is "
            + (f"reached at {rated:.2f} m/s." if rated else "never reached.")
        )
    if count := summary["unsolved_points"]:
        warnings.append(f"The BEM finds no balance at {count} points of the map; they are blank.")
    if summary["inflow"]["yaw_deg"]:
        warnings.append("In yaw the BEM has no skewed wake, and tends to give too little power.")
    for run in summary["cfd_runs"]:
        name, bem = f"CFD on the {run['mesh']} mesh at {run['wind_m_s']:.4g} m/s", run["bem"]
        if not run["converged"]:
            remedy = "try another mesh" if "diverged" in run["status"] else _UNSTEADY
            warnings.append(f"{name} gives no result: {run['status']}; {remedy}.")
        elif bem["converged"]:
            thrust, torque = (change(bem[key], run[key]) for key in ("thrust_n", "torque_nm"))
            details.append(f"{name}, beside the BEM: thrust {thrust}, torque {torque}.")
    if any(run["mesh"] == "trial" for run in summary["cfd_runs"]):
        warnings.append("The trial mesh only shows that the programs run. Do not use its figures.")
    headline = f"Rotor: {found if at['converged'] else 'the BEM finds no balance'} {point}."
    return Verdict(headline, details + summary["notes"], warnings)
