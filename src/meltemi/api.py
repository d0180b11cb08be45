"""The Python interface. Each function imports what it needs, since every job imports this."""

import json
import os
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from meltemi.errors import FAILURE_MARK, InputError, RunError
from meltemi.notes import collecting_notes, with_notes

Place = str | os.PathLike[str]
Record = dict[str, Any]
_IN_KERNELS = threading.Lock()  # the threads that survive a fork serve one caller at a time


def run_study(
    settings: Place | Mapping[str, Any],
    out: Place = "results",
    *,
    cores: int | None = None,
    slurm: bool = False,
) -> dict[str, Record]:
    """As `meltemi run`, of a settings file or of its sections. Gives each study's summary."""
    import subprocess

    from meltemi.studies.settings import unresolved_settings
    from meltemi.workflow.launch import snakemake_command

    if cores is not None and not (isinstance(cores, int) and cores > 0):
        raise InputError(f"cores is {cores!r}; give a positive whole number")
    source = _plain(settings) if isinstance(settings, Mapping) else Path(settings)
    checked = unresolved_settings(source)
    command, environment = snakemake_command(checked, Path(out), cores, slurm, passed_on=[])
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as run:
        try:
            said = run.communicate()[1]
        finally:
            run.terminate()  # after an interruption, so that it ends its jobs
    if run.returncode:
        cause = said.partition(FAILURE_MARK)[2] or said or "the run was killed"
        raise (InputError if run.returncode == 2 else RunError)(cause.strip())
    print(said, end="", file=sys.stderr)
    return read_results(out)


def read_results(folder: Place = "results") -> dict[str, Record]:
    """The summaries, by study, that the folder's last run has finished."""
    from meltemi.files import read_as
    from meltemi.workflow.progress import finished_studies, summary_file

    paths = {name: Path(folder, summary_file(name)) for name in finished_studies(Path(folder))}
    return {name: read_as(path, dict) for name, path in paths.items()}


def solve_shroud(
    profile: Place | Mapping[str, Any] = "baseline", *, out: Place | None = None, **settings: Any
) -> Record:
    """As `meltemi flow`. The further arguments are keys of the section `shroud`."""
    from meltemi.studies.settings import NOT_FOR_ONE_FLOW, shroud_from_options
    from meltemi.studies.shroud.single import solve_one

    _refuse_idle(settings, NOT_FOR_ONE_FLOW)
    with collecting_notes():
        checked = shroud_from_options(_plain({"profile": profile} | settings), [])
        return with_notes(solve_one(checked, None if out is None else Path(out)).model_dump())


def solve_turbine(settings: Place | Mapping[str, Any], wind_speed_m_s: float, rpm: float) -> Record:
    """One operating point of a ducted turbine, whose settings have a `shroud` and a
    `blade.table`."""
    from meltemi.studies.settings import unresolved_settings
    from meltemi.studies.turbine.single import one_point

    try:
        is_possible = 0 < wind_speed_m_s <= 70 and 0 <= rpm < 1e6
    except TypeError:
        is_possible = False
    if not is_possible:
        raise InputError(
            f"wind_speed_m_s is {wind_speed_m_s!r} and rpm {rpm!r}; give a speed above 0 and up "
            "to 70, and an rpm of 0 or more"
        )
    with _surviving_forks(), collecting_notes():
        source = _plain(settings) if isinstance(settings, Mapping) else Path(settings)
        return with_notes(one_point(unresolved_settings(source), float(wind_speed_m_s), float(rpm)))


def solve_rotor(
    turbine: Place, wind_speed_m_s: float, rpm: float, pitch_deg: float = 0.0, **settings: Any
) -> Record:
    """As `meltemi bem`. The further arguments are keys of the section `rotor`."""
    from meltemi.studies.rotor.single import one_point
    from meltemi.studies.settings import rotor_from_options

    idle = "cfd control mass mean_wind_m_s site_table weibull_shape yaw_rate_deg_s"
    _refuse_idle(
        settings, idle if settings.get("reynolds") == "local" else f"{idle} viscosity_m2_s"
    )
    point = {"wind_speed_m_s": wind_speed_m_s, "rpm": rpm, "pitch_deg": pitch_deg}
    if missing := [name for name, value in point.items() if value is None]:
        raise InputError(f"{missing[0]} is None; give a number")
    given = _plain({"turbine": turbine, "shear_exponent": 0.0} | point | settings)
    options = {key: (key, value) for key, value in given.items()}
    with _surviving_forks(), collecting_notes():
        return with_notes(one_point(rotor_from_options(options)).model_dump())


def solve_farm(
    direction_deg: float | None = None,
    wind_m_s: float | None = None,
    yaw_deg: Mapping[Any, float] | None = None,
    *,
    file: Place | None = None,
    **settings: Any,
) -> Record:
    """As `meltemi farm`. The further arguments are keys of the section `farm`, each of which
    replaces that key of a settings `file`."""
    from meltemi.studies.farm.single import farm_record
    from meltemi.studies.settings import unresolved_settings

    _refuse_idle(settings, "floris layout_search shown_direction_deg shown_wind_m_s")
    if not isinstance(yaw_deg, Mapping | None):
        raise InputError("yaw_deg must give angles by turbine, like {1: 20, 2: 10}")
    given = _plain(settings)
    changes = [f"farm.{key}={json.dumps(value)}" for key, value in given.items()]
    with collecting_notes():
        checked = (
            unresolved_settings(Path(file), changes)
            if file
            else unresolved_settings({"farm": given})
        )
        return with_notes(farm_record(checked, direction_deg, wind_m_s, yaw_deg))


@contextmanager
def _surviving_forks() -> Iterator[None]:
    """For a block that runs parallel kernels. GNU OpenMP, which numba prefers, ends any child of a
    process that has used it."""
    import numba

    if numba.config.THREADING_LAYER == "default":
        numba.config.THREADING_LAYER = "forksafe"
    numba.get_num_threads()  # which starts the threads, and so settles the choice
    with _IN_KERNELS:
        yield


def _refuse_idle(settings: Mapping[str, Any], idle: str) -> None:
    for key in settings:
        if key.lower() in idle.split():
            raise InputError(f"{key} has no effect on one solution; remove it, or call run_study")


def _plain(settings: Mapping[str, Any]) -> Record:
    """A copy, as a settings file would give it."""

    def converted(value: Any) -> Any:
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if hasattr(value, "tolist"):
            return value.tolist()
        if isinstance(value, Mapping | range):
            return dict(value) if isinstance(value, Mapping) else list(value)
        raise InputError(f"{value!r:.60} cannot be a setting; give numbers, text, lists or dicts")

    return json.loads(json.dumps(settings, default=converted))
