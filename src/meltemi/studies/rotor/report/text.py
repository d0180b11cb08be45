"""The rotor study's result in words."""

from meltemi.flow.blade import UNSTABLE_RESIDUAL
from meltemi.report.text import SummaryText, change, energy, percent, quantity
from meltemi.rotor.operation import Inflow
from meltemi.studies.rotor.results import Performance, RotorSummary

_REMEDIES = {
    "diverged": "try another mesh",
    "residuals": "raise rotor.cfd.max_iterations, or rotor.cfd.residual_tolerance if they stall",
    "steady": "raise rotor.cfd.max_iterations, or rotor.cfd.tolerance if the forces only swing",
}


def summary_text(summary: RotorSummary) -> SummaryText:
    at, warnings = summary.bem, list(summary.warnings)
    details = [
        f"The greatest Cp is {summary.cp_max:.3f}, at tip-speed ratio {summary.tsr_at_cp_max:.2f}."
    ]
    if site := _site(summary.inflow):
        details.append(f"With {site}, as in the yield: {_loads(summary.bem_on_site)}.")
    if summary.aep_gwh is None or summary.capacity_factor is None:
        warnings.append(
            "The BEM finds no balance on part of the power curve, so there is no yield."
        )
    else:
        rated = summary.rated_wind_m_s
        details.append(
            f"A year yields {energy(1e6 * summary.aep_gwh)}, "
            f"a capacity factor of {percent(summary.capacity_factor)}. "
            "Rated power is " + (f"reached at {rated:.2f} m/s." if rated else "never reached.")
        )
    if count := summary.unsolved_points:
        warnings.append(f"The BEM finds no balance at {count} points of the map; they are blank.")
    if summary.inflow.yaw_deg:
        skew = (
            "" if summary.settings.skewed_wake else " It has no skewed wake; see rotor.skewed_wake."
        )
        warnings.append(f"In yaw the BEM tends to give too little power.{skew}")
    for run in summary.cfd_runs:
        name, bem = f"CFD on the {run.mesh} mesh at {run.wind_m_s:.4g} m/s", run.bem
        if not run.converged:
            remedy = next(text for word, text in _REMEDIES.items() if word in run.status)
            warnings.append(f"{name} gives no result: {run.status}; {remedy}.")
        elif bem.converged:
            thrust, torque = (
                change(getattr(bem, key), getattr(run, key)) for key in ("thrust_n", "torque_nm")
            )
            details.append(f"{name}, beside the BEM: thrust {thrust}, torque {torque}.")
        if run.torque_error_percent is not None:
            details.append(
                f"The error of that mesh is {run.thrust_error_percent:.1f} % in thrust, and "
                f"{run.torque_error_percent:.1f} % in torque."
            )
        if run.converged and (run.residual or 0) > UNSTABLE_RESIDUAL:
            warnings.append(
                f"{name} has steady forces, but a residual of {run.residual:.2g}; set "
                "rotor.cfd.residual_tolerance to carry it on."
            )
        asked = summary.settings.cfd
        if asked and run.converged and run.turbulence_order < asked.turbulence_order:
            warnings.append(f"{name} diverged with second-order turbulence, and has first-order.")
    if any(run.mesh == "trial" for run in summary.cfd_runs):
        warnings.append("The trial mesh only shows that the programs run. Do not use its figures.")
    headline = (
        f"Rotor: {_loads(at)} at {at.in_words()}, in an axial and uniform "
        f"{summary.settings.medium.stream}, with no duct."
    )
    return SummaryText(headline, details + summary.notes, warnings)


def _loads(record: Performance) -> str:
    if not record.converged:
        return "the BEM finds no balance"
    return f"{quantity(record.power_w, 'W')} and {quantity(record.thrust_n, 'N')}"


def _site(inflow: Inflow) -> str:
    forms = {"yaw_deg": "yaw {:.3g}°", "tilt_deg": "tilt {:.3g}°", "shear_exponent": "shear {:.3g}"}
    return ", ".join(form.format(at) for key, form in forms.items() if (at := getattr(inflow, key)))
