"""One shroud and one solution, outside the workflow."""

import tempfile
from pathlib import Path
from typing import Any

from meltemi.errors import InputError
from meltemi.files import copy_file, read_json, write_json
from meltemi.flow.interface import solver_named
from meltemi.formats.profile import write_profile
from meltemi.mesh.gmsh_model import gmsh_version
from meltemi.studies.launch import make_folder
from meltemi.studies.shroud import flows, inputs
from meltemi.studies.shroud.settings import ShroudSettings

_OF_A_CONVERGED_FLOW = ("flow.vtu", "speedup.csv", "wall.csv", "shroud.stl", "case.foam")


def solve_one(settings: ShroudSettings, out: Path | None) -> dict[str, Any]:
    """The result; its files go into `out`, if that is given."""
    profile_m = inputs.profile_of(settings.profile)
    reynolds, body = inputs.reynolds_of(settings, profile_m), inputs.body_of(settings, profile_m)
    sizes = inputs.sizes_of(settings.mesh, reynolds, loaded=bool(settings.disc))
    job = inputs.flow_job(settings, settings.solver, final=True)
    gmsh_version()
    solver_named(job.solver).version()
    if out:
        make_folder(out)
        if (
            isinstance(settings.profile, str)
            and Path(settings.profile).resolve() == (out / "profile.csv").resolve()
        ):
            raise InputError(f"{settings.profile} would be overwritten; give --out another folder")

    with tempfile.TemporaryDirectory(prefix="meltemi-") as scratch:
        work = Path(scratch)
        write_profile(work / "profile.csv", profile_m)
        flows.mesh(work / "profile.csv", work / "mesh.vtu", sizes, body)
        flows.solve(work / "mesh.vtu", work / "result.json", job, required=False)
        result = read_json(work / "result.json")
        result |= {"wind_speed_m_s": settings.wind_speed_m_s, "notes": inputs.doubts_on(profile_m)}
        if out:
            for name in _OF_A_CONVERGED_FLOW:  # an earlier run's must not pass for this one's
                (out / name).unlink(missing_ok=True)
            if result["converged"]:
                flows.publish(work, out, job)
            for name in ("profile.csv", "mesh.vtu", "residuals.csv"):
                copy_file(work / name, out / name)
            write_json(out / "result.json", result)
    return result
