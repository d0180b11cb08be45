"""Every study's files, opened by real ParaView."""

import json
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import pyvista
from small_study import COARSE

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("paraview")]
STUDIES = "shroud", "blade", "turbine", "rotor", "noise", "farm"
SETTINGS = f"""
shroud: {{mesh: {COARSE}, disc: {{}}, search: {{budget: 1}}, verify: {{mesh: {COARSE}}}}}
blade: {{search: {{budget: 3000}}}}
turbine: {{tip_speed_ratios: [6], thrust_coefficients: [0.8]}}
rotor: {{cfd: {{meshes: [trial], tasks: 1, max_iterations: 50}}}}
noise: {{strips: 4, search: {{budget: 30, particles: 10, front_budget: 0}}, surrogates: null}}
farm: {{layout: tunnel-inline, turbine: g1, floris: false, direction_step_deg: 30}}
"""


@pytest.fixture(scope="module")
def opened(tmp_path_factory, command):
    folder = tmp_path_factory.mktemp("paraview")
    (folder / "config.yaml").write_text(SETTINGS)
    result = command("meltemi", "run", "--cores", 2, cwd=folder)
    assert result.returncode == 0, result.stderr
    paths = [
        path
        for path in (folder / "results").rglob("*")
        if path.suffix == ".foam"
        or (path.suffix in (".vtu", ".vtm", ".stl", ".csv") and "work" not in path.parts)
    ]
    script, listing = Path(__file__).parents[1] / "in_paraview.py", folder / "opened.json"
    subprocess.run(["pvpython", script, listing, *paths], check=True)
    found = {Path(name): each for name, each in json.loads(listing.read_text()).items()}
    return folder / "results", found


def test_cells_fields_and_metres_arrive_as_written(opened):
    for path, found in opened[1].items():
        if path.suffix == ".csv":
            assert found["rows"] == len(path.read_text().splitlines()) - 1, path
        elif path.suffix in (".vtu", ".stl"):
            written = pyvista.read(path)
            assert found["cells"] == written.n_cells > 0, path
            assert found["bounds"] == pytest.approx(written.bounds, abs=1e-5), path
            for kind, arrays in (
                ("on_cells", written.cell_data),
                ("on_points", written.point_data),
            ):
                for name, values in arrays.items():
                    first = values.reshape(len(values), -1)[:, 0]
                    expected = np.nanmin(first), np.nanmax(first)
                    assert found[kind][name] == pytest.approx(expected), (path, name)


def test_the_fields_are_in_the_units_that_their_names_give(opened):
    results, found = opened
    flow = found[results / "shroud/baseline/flow.vtu"]["on_cells"]
    assert flow["velocity_m_s"][1] == pytest.approx(6 * flow["speedup"][1])
    assert flow["pressure_pa"][1] == pytest.approx(1.225 / 2 * 6**2, rel=0.1)  # at stagnation
    assert found[results / "shroud/baseline/shroud.stl"]["bounds"][3] == pytest.approx(4.6, abs=0.1)
    assert found[results / "rotor/blades.vtu"]["bounds"][3] == pytest.approx(63, abs=0.1)


def test_openfoams_cases_open_with_their_fields(opened):
    results, found = opened
    for case, flow in (
        (results / "shroud/best/case.foam", results / "shroud/best/flow.vtu"),
        (
            next(results.glob("rotor/work/*/case/case.foam")),
            next(results.glob("rotor/cfd/*/flow.vtu")),
        ),
    ):
        assert found[case]["cells"] == found[flow]["cells"]
        expected = found[flow]["on_cells"]["velocity_m_s"]
        assert found[case]["on_cells"]["U"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("study", STUDIES)
def test_one_file_opens_a_studys_whole_scene(study, opened):
    results, found = opened
    scene = results / study / "scene.vtm"
    files = [block.get("file") for block in ElementTree.parse(scene).iter("DataSet")]
    assert len(files) > 1
    assert found[scene]["cells"] == sum(
        found[(scene.parent / at).resolve()]["cells"] for at in files
    )
