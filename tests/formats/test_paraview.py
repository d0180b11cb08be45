from dataclasses import asdict, replace

import numpy as np
import pytest
import pyvista
from standard_flow import AIR

from meltemi.flow.interface import free_stream
from meltemi.formats import paraview


def test_a_mesh_comes_back_whole(draft_mesh, tmp_path):
    paraview.write_mesh(path := tmp_path / "mesh.vtu", draft_mesh)
    np.testing.assert_equal(asdict(paraview.read_mesh(path)), asdict(draft_mesh))
    assert (pyvista.read(path)["patch"] == 0).sum() == draft_mesh.cells


def test_fields_come_back_whole_and_open_in_vtk(draft_mesh, tmp_path):
    fields = free_stream(draft_mesh.cells, AIR)
    fields = replace(fields, pressure_pa=np.full(draft_mesh.cells, 1.225 * 18))
    paraview.write_fields(path := tmp_path / "flow.vtu", draft_mesh, fields, AIR)
    np.testing.assert_equal(asdict(paraview.read_fields(path)), asdict(fields))
    on_points = pyvista.read(path).point_data
    assert np.asarray(on_points["pressure_coefficient"]) == pytest.approx(1)
    assert not on_points["velocity_m_s"][draft_mesh.patches["wall"]].any()
