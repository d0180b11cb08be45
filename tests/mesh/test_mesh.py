from dataclasses import replace

import numpy as np
import pytest

from meltemi.files import SHIPPED
from meltemi.formats.outline import load_outline
from meltemi.formats.profile import read_profile
from meltemi.geometry import loops, profile
from meltemi.mesh.generate import shroud_mesh
from meltemi.mesh.plane import areas_and_centres, faces_of, wall_loop
from meltemi.mesh.quality import quality_of, wall_distances_m
from meltemi.mesh.sizes import PRESETS, preset


def test_the_presets_have_the_promised_sizes_and_first_cells(baseline):
    meshes = {name: shroud_mesh(baseline, sizes) for name, sizes in PRESETS.items()}
    assert 5000 < meshes["draft"].cells < 7000
    assert meshes["standard"].cells >= 15_000
    assert meshes["fine"].cells >= 2 * meshes["standard"].cells
    for name, mesh in meshes.items():
        heights = 2 * wall_distances_m(mesh, faces_of(mesh)) / profile.chord_m(baseline)
        assert heights == pytest.approx(PRESETS[name].first_cell, rel=0.1)


def test_the_cells_fill_the_domain_exactly(draft_mesh):
    areas, _ = areas_and_centres(draft_mesh)
    box_m2 = np.ptp(draft_mesh.points_m, axis=0).prod()
    assert box_m2 - areas.sum() == pytest.approx(loops.signed_area(wall_loop(draft_mesh)), rel=1e-8)


def test_meshing_repeats_exactly(baseline, draft_mesh):
    assert np.array_equal(shroud_mesh(baseline, PRESETS["draft"]).points_m, draft_mesh.points_m)


def placed(name):
    return profile.checked(profile.placed(load_outline(name), 2, 10, np.array([-0.5, 2])))


SHAPES = {
    "brim": lambda: read_profile(SHIPPED / "cases" / "brimmed.csv"),
    "thin cone": lambda: profile.checked(np.array([[-0.5, 2], [2, 2.6], [2, 2.62], [-0.5, 2.02]])),
    "blunt trailing edge": lambda: placed("clarky"),
    "cusped trailing edge": lambda: placed("s1223"),
    "coarse table": lambda: placed("goe187"),
}


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("size", ["draft", "standard"])
def test_other_shapes_get_sound_meshes_that_follow_them(name, size):
    shape_m = SHAPES[name]()
    mesh = shroud_mesh(shape_m, PRESETS[size])
    assert quality_of(mesh, faces_of(mesh)).fault is None
    assert profile.volume_m3(wall_loop(mesh)) == pytest.approx(
        profile.volume_m3(shape_m), rel=0.005
    )


def test_the_first_cell_shrinks_as_the_reynolds_number_grows():
    assert preset("standard", 1.65e6).first_cell == pytest.approx(2e-5)
    assert preset("standard", 1.65e7).first_cell == pytest.approx(2e-5 / 10**0.9)


def test_the_gate_names_inverted_and_skewed_cells(draft_mesh):
    def fault(points_m):
        return quality_of(replace(draft_mesh, points_m=points_m), faces_of(draft_mesh)).fault

    pushed_m = draft_mesh.points_m.copy()
    pushed_m[draft_mesh.patches["wall"][20, 0], 1] -= 0.01
    assert fault(draft_mesh.points_m) is None
    assert fault(pushed_m).startswith("inverted cells")
    assert fault(draft_mesh.points_m @ [[1, 0], [3, 1]]).startswith("skewed cells")
