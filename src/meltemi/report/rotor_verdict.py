"""The rotor study's result in words."""

from meltemi.report.verdict import Summary, Verdict, change, quantity

_UNSTEADY = "raise rotor.cfd.max_iterations, or rotor.cfd.tolerance if the forces only swing"


def verdict_of(summary: Summary) -> Verdict:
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
