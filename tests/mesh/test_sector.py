from dataclasses import replace

import numpy as np
import pytest

from meltemi.flow.openfoam.polymesh import write_sector
from meltemi.flow.openfoam.rotating import checked_mesh
from meltemi.mesh.sector import sector_mesh
from meltemi.studies.rotor.inputs import loft_for, turbine_of
from meltemi.studies.rotor.settings import RotorSettings


@pytest.mark.parametrize(
    ("name", "blades", "pitch_deg"), [("nrel5mw", 2, 0), ("nrel5mw", 3, 23), ("iea15mw", 3, 0)]
)
def test_a_sector_is_periodic_and_passes_checkmesh(name, blades, pitch_deg, tmp_path):
    turbine = replace(turbine_of(RotorSettings(turbine=name)), blades=blades)
    sector = sector_mesh(loft_for(turbine, pitch_deg), blades, around=48, first_cell_m=2e-3)
    ahead, behind = (sector.points_m[sector.patches[side][:, 0]] for side in ("ahead", "behind"))
    turned = (behind @ [0, 1, 1j]) * np.exp(2j * np.pi / blades)
    assert ahead @ [0, 1, 1j] == pytest.approx(turned)
    assert sector.radius_m[-1] == pytest.approx(turbine.axis_m(turbine.nodes_m)[1][-1])
    write_sector(tmp_path, sector)
    quality, _ = checked_mesh(tmp_path)
    assert quality["skewness"] < 4
    assert all("aspect ratio" in complaint for complaint in quality["complaints"])
