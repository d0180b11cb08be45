"""The few figures of each study by which runs are compared, and a finished run that holds them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from meltemi.errors import InputError
from meltemi.files import read_as
from meltemi.report.text import prefixed
from meltemi.studies.registry import STUDIES, study_named
from meltemi.workflow.progress import finished_studies, read_run, summary_file

# By study, a summary's keys with their labels and units. A key that a summary lacks is skipped.
HEADLINES = {
    "shroud": {  # of the best design, and from the final check where there is one
        "power_w": ("Disc's power", "W"),
        "cp_exit_area": ("Cp on the frontal area", ""),
        "cp": ("Cp on the rotor's area", ""),
        "speedup": ("Speed-up", ""),
        "thrust_n": ("Disc's thrust", "N"),
        "drag_n": ("Drag", "N"),
        "separated_fraction": ("Separated fraction", ""),
        "volume_m3": ("Volume", "m³"),
        "exit_radius_m": ("Greatest radius", "m"),
    },
    "blade": {
        "cp_max": ("Greatest Cp, by the BEM", ""),
        "cp_exit_area": ("Cp on the frontal area, by the BEM", ""),
        "tsr_at_cp_max": ("Best tip-speed ratio", ""),
        "ct_at_cp_max": ("Ct at the greatest Cp", ""),
    },
    "turbine": {
        "coupled.power_w": ("Power", "W"),
        "coupled.cp_exit_area": ("Cp on the frontal area", ""),
        "aep_kwh": ("Annual yield", "kWh"),
        "coupled.rpm": ("Rotor speed", "rpm"),
        "coupled.torque_nm": ("Torque", "N m"),
        "coupled.thrust_n": ("Rotor's thrust", "N"),
        "coupled.drag_n": ("Duct's drag", "N"),
        "bare_coupled.power_w": ("Bare rotor's power", "W"),
        "bare_aep_kwh": ("Bare rotor's annual yield", "kWh"),
        "tip_clearance_ratio": ("Tip clearance ratio", ""),
        "mesh_error_percent": ("Mesh error", "%"),
        "loads.parked.total_n": ("Parked load", "N"),
        "duct.mass_kg": ("Duct's mass", "kg"),
    },
    "rotor": {
        "aep_gwh": ("Annual yield", "GWh"),
        "capacity_factor": ("Capacity factor", ""),
        "cp_max": ("Greatest Cp", ""),
        "rated_wind_m_s": ("Rated wind", "m/s"),
        "bem_on_site.wind_m_s": ("Operating point's wind", "m/s"),
        "bem_on_site.power_w": ("Power on site", "W"),
        "bem_on_site.thrust_n": ("Thrust on site", "N"),
        "root_loads.total.flap_moment_nm.max": ("Greatest flap moment", "N m"),
        "cfd.power_w": ("Power by CFD", "W"),
    },
    "noise": {
        "baseline.spl_dba": ("Baseline's level", "dB(A)"),
        "best.spl_dba": ("Best section's level", "dB(A)"),
        "best.rotor_spl_dba": ("Whole rotor's level", "dB(A)"),
        "best.lift_to_drag": ("Lift to drag", ""),
        "power_change_percent": ("Change of power", "%"),
    },
    "farm": {
        "no_wake_aep_gwh": ("Yield without wakes", "GWh"),
        "baseline_aep_gwh": ("Yield with wakes", "GWh"),
        "steered_aep_gwh": ("Yield with steering", "GWh"),
        "layout_aep_gwh": ("Yield of the best layout", "GWh"),
        "gain_percent": ("Gain by steering", "%"),
        "capacity_factor": ("Capacity factor", ""),
    },
    "custom": {
        "baseline.objective": ("Baseline's objective", ""),
        "best.objective": ("Best objective", ""),
    },
}


@dataclass(frozen=True)
class FinishedRun:
    folder: Path
    summaries: dict[str, dict[str, Any]]  # by study, with every setting's default filled in
    warnings: list[str]


@dataclass(frozen=True)
class Figure:
    """One result, in each of several runs."""

    study: str
    key: str
    label: str
    unit: str
    values: list[float | None]

    @property
    def name(self) -> str:
        return f"{self.study}.{self.key}"

    def readable(self) -> tuple[list[float | None], str]:
        """The values in the one unit that suits them all, and that unit."""
        size = max(abs(value or 0) for value in self.values)
        factor, unit = 1.0, self.unit
        if unit in ("W", "N", "N m"):
            factor, unit = prefixed(size / 10, unit)
        elif unit in ("kWh", "GWh"):
            kwh = 1e6 if unit == "GWh" else 1.0
            thousands, prefix = prefixed(size * kwh / 10, "")
            factor, unit = thousands / kwh, {"": "kWh", "k": "MWh", "M": "GWh"}[prefix]
        return [None if value is None else value / factor for value in self.values], unit


def read_finished(folder: Path) -> FinishedRun:
    """Reads the folder's last run. Raises InputError unless all its studies are finished."""
    results, finished = (
        [stage.result for stage in read_run(folder).stages],
        finished_studies(folder),
    )
    if lacking := [n for n in STUDIES if summary_file(n) in results and n not in finished]:
        raise InputError(
            f"{folder} has no finished result of {', '.join(lacking)}; wait for its run, or repeat "
            f"the run's command. meltemi status {folder} shows how far it is"
        )
    summaries, warnings = {}, []
    for name in finished:
        study = study_named(name)
        summary = read_as(folder / summary_file(name), study.summary)
        summaries[name] = summary.model_dump(mode="json")
        warnings += study.text(summary).with_notes(summary.notes).warnings
    return FinishedRun(folder, summaries, list(dict.fromkeys(warnings)))


def headline_figures(runs: Sequence[FinishedRun | None]) -> list[Figure]:
    """Those that any of the runs has. None stands for a run that failed."""
    figures = []
    studies = HEADLINES
    if any(run and "turbine" in run.summaries for run in runs):
        # The shroud's and the blade's figures are then only estimates on the way to the turbine's.
        studies = {
            name: each for name, each in HEADLINES.items() if name not in ("shroud", "blade")
        }
    for study, headlines in studies.items():
        summaries = [run.summaries.get(study, {}) if run else {} for run in runs]
        if study == "shroud":
            summaries = [(each.get("verified") or each).get("best", {}) for each in summaries]
        numbers = [numbers_in(summary) for summary in summaries]
        for key, (label, unit) in headlines.items():
            if any(key in each for each in numbers):
                figures.append(Figure(study, key, label, unit, [each.get(key) for each in numbers]))
    return figures


def numbers_in(record: Any, prefix: str = "") -> dict[str, float]:
    """Every number of a nested record, by dotted key. A list's items count from 0."""
    if type(record) in (int, float):
        return {prefix.removesuffix("."): record}
    numbers: dict[str, float] = {}
    if isinstance(record, Mapping | list):
        for key, inner in record.items() if isinstance(record, Mapping) else enumerate(record):
            numbers |= numbers_in(inner, f"{prefix}{key}.")
    return numbers
