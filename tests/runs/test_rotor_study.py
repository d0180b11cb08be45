"""The rotor's commands, and its rules on the least mesh, with real OpenFOAM under real MPI."""

import json
import os
import signal

import numpy as np
import psutil
import pytest
import pyvista
from small_study import have_ended, running, wait_for

from meltemi.files import SHIPPED, read_json
from meltemi.formats.csv_files import read_columns

CASES = SHIPPED / "cases"
TRIAL = "--set=rotor.cfd={meshes: [trial], tolerance: 0.05, residual_tolerance: 0.01, tasks: 2}"


def solvers_of(run):
    return [each for each in run.children(recursive=True) if _name_of(each) == "simpleFoam"]


def _name_of(process):
    try:
        return process.name()
    except psutil.NoSuchProcess:
        return None


def test_a_flow_that_is_cut_short_or_killed_carries_on_to_a_sound_result(command, tmp_path):
    arguments = CASES / "nrel5mw.yaml", "--cores=2", TRIAL
    results = tmp_path / "results"
    short = command("meltemi", "run", *arguments, "--set=rotor.cfd.max_iterations=60", cwd=tmp_path)
    assert short.returncode == 0, short.stderr
    cfd = read_json(results / "rotor/summary.json")["cfd"]
    assert (cfd["converged"], cfd["thrust_n"], cfd["power_w"]) == (False, None, None)
    assert "not steady in 60 iterations" in short.stdout
    shown = results / "rotor/cfd/trial-11.4"
    first = (shown / "forces.csv").read_text()

    with running(tmp_path, *arguments) as run:
        wait_for(lambda: list(results.glob("rotor/work/*/case/postProcessing/forces/60")))
        ranks = solvers_of(run)
        assert len(ranks) == 2
        os.kill(run.pid, signal.SIGKILL)
        wait_for(lambda: have_ended(ranks), patience_s=20)

    whole = command("meltemi", "run", *arguments, cwd=tmp_path)
    assert whole.returncode == 0, whole.stderr
    assert (shown / "forces.csv").read_text().startswith(first)
    summary = read_json(results / "rotor/summary.json")
    cfd, bem = summary["cfd"], summary["bem"]
    assert cfd["converged"] and summary["cfd_runs"] == [cfd]
    assert cfd["thrust_n"] == pytest.approx(bem["thrust_n"], rel=0.2)
    assert 0.5 < cfd["torque_nm"] / bem["torque_nm"] < 1  # a coarse mesh loses torque

    # Our integral over the fields, and OpenFOAM's own.
    forces = read_columns(shown / "forces.csv")
    for key in ("thrust_n", "torque_nm"):
        assert cfd[key] == pytest.approx(forces[key][-1], rel=0.01)
    residuals = read_columns(shown / "residuals.csv")
    assert residuals["iteration"].tolist() == forces["iteration"].tolist()
    assert residuals["p"][0] == 1  # OpenFOAM scales it so, in a uniform field
    assert residuals["p"][-1] <= cfd["residual"] <= 0.01
    quality = read_columns(shown / "mesh_quality.csv")
    angles = quality["measure"] == "non_orthogonality_deg"
    assert quality["cells"][angles].sum() == cfd["cells"]
    assert quality["to"][angles][-1] == pytest.approx(cfd["non_orthogonality_deg"], abs=0.1)
    vortex = read_columns(shown / "tip_vortex.csv")
    core = np.nanargmin(vortex["pressure_pa"])
    assert vortex["x_m"][core] > -2.75  # downwind of the coned tip
    wake = read_columns(shown / "wake.csv")
    behind = (np.abs(wake["x_m"] - 30) < 5) & (np.abs(wake["r_m"] - 40) < 5)
    assert 4 < wake["axial_m_s"][behind].mean() < 9
    assert wake["swirl_m_s"][behind].mean() < -0.3  # against the rotor
    blade = pyvista.read(shown / "blade.vtu")
    suction = blade["is_suction_side"] == 1
    assert blade["pressure_pa"][suction].mean() < blade["pressure_pa"][~suction].mean() - 500
    assert pyvista.read(shown / "flow.vtu").n_cells == cfd["cells"]
    assert pyvista.read(shown / "streamlines.vtu").n_cells > 10
    assert "Do not use its figures" in (results / "report.html").read_text()


@pytest.mark.long
def test_the_iea_15mw_case_reaches_rated_power_where_its_report_says(command, tmp_path):
    (tmp_path / "farm").mkdir()
    (tmp_path / "farm/summary.json").write_text("{}")
    result = command("meltemi", "run", CASES / "iea15mw.yaml", "--out", tmp_path, "--cores=1")
    assert result.returncode == 0, result.stderr
    said = " ".join(result.stdout.split())
    assert said.index("in an axial and uniform wind") < said.index("With tilt 6°, shear")
    assert "also holds an earlier run's farm" in said
    summary = read_json(tmp_path / "rotor/summary.json")
    assert (summary["cfd"], summary["unsolved_points"]) == (None, 0)
    assert summary["rated_wind_m_s"] == pytest.approx(10.59, abs=0.2)
    assert summary["cp_max"] == pytest.approx(0.489, abs=0.01)
    curve = read_columns(tmp_path / "rotor/power_curve.csv")
    assert curve["electric_power_w"].max() == pytest.approx(15e6, rel=1e-5)


def test_bem_prints_one_json_object_and_gives_an_aerodyn_blade_its_tables_power(
    command, shared_data
):
    folder = shared_data / "nrel5mw" / "aerodyn15"
    blade = next(folder.glob("*.dat")), "--polars", folder / "Airfoils", "--hub-radius", 1.5
    result = command("meltemi", "bem", *blade, "--wind", 11.4, "--rpm", 12.1, "--json")
    found = json.loads(result.stdout)
    assert found["converged"]
    assert (found["power_w"], found["thrust_n"]) == pytest.approx((5436e3, 737.8e3), rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["bem", "nrel5m", "--wind", 8, "--rpm", 9], "did you mean nrel5mw?"),
        (["bem", "iea15mw", "--wind", -8, "--rpm", 9], "--wind is -8.0"),
        (["airfoil", "gone.dat"], "gone.dat: cannot be read"),
    ],
)
def test_a_commands_bad_input_exits_2(arguments, cause, command):
    result = command("meltemi", *arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert cause in result.stderr
