"""OpenFOAM's check of the blades: the forces that it is given, and what is said of its answer."""

import numpy as np
import pytest
from foamlib import FoamFile

from meltemi.flow.openfoam.forcing import write_force
from meltemi.mesh.plane import areas_and_centres
from meltemi.studies.turbine.report.text import summary_text
from meltemi.studies.turbine.results import Blades, Check, Machine, TurbineSummary
from meltemi.studies.turbine.settings import TurbineSettings


def test_frozen_forces_keep_their_signs_their_thrust_and_their_torque(draft_mesh, tmp_path):
    areas_m2, centres_m = areas_and_centres(draft_mesh)
    x_m, r_m = centres_m.T
    volumes_m3 = 2 * np.pi * r_m * areas_m2
    rates = ((np.abs(x_m) < 0.4) & (r_m < 2.5))[:, None] * np.column_stack([0.5 - r_m, r_m - 1])
    (tmp_path / "constant/polyMesh").mkdir(parents=True)
    write_force(tmp_path, draft_mesh, rates * volumes_m3[:, None])
    written = np.zeros((draft_mesh.cells, 3))
    for name, source in FoamFile(tmp_path / "constant/fvOptions").as_dict().items():
        listed = (tmp_path / "constant/polyMesh/sets" / name).read_text().rpartition("(")[2]
        cells = np.array(listed.partition(")")[0].split(), dtype=int)
        written[cells] += source["injectionRateSuSp"]["U"][0]
    assert written[:, ::2] == pytest.approx(rates, abs=2 / 32)
    assert (np.sign(written[:, ::2]) == np.sign(rates)).all()
    for weights, column in ((volumes_m3, 0), (volumes_m3 * r_m, 1)):
        assert weights @ written[:, 2 * column] == pytest.approx(weights @ rates[:, column])


def text_of(**more):
    machine = Machine.model_construct(
        power_w=3000, drag_n=200, cp=0.8, cp_exit_area=0.5, tip_speed_ratio=6
    )
    summary = TurbineSummary.model_construct(
        **dict.fromkeys(("coupled", "bare", "bare_exit", "gamma_bem"), machine),
        shrouds={"best": None},
        failed_ratios=[],
        wind_speed_m_s=6,
        settings=TurbineSettings(),
        **more,
    )
    text = summary_text(summary)
    return " ".join(text.details), " ".join(text.warnings)


def check(status="ok", **figures):
    fixed = {"solver": "openfoam", "method": "frozen forces", "iterations": 9, "seconds": 1}
    return Check(status=status, **fixed, **figures)


def test_the_summary_says_which_check_there_was_or_how_to_get_one():
    assert "set shroud.verify.solver to openfoam" in text_of()[0]
    details, warnings = text_of(check=check(power_w=3030, drag_n=196))
    assert all(words in details for words in ("forces frozen", "+1.0 %", "-2.0 %"))
    assert "OpenFOAM" not in warnings


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (check(power_w=2700, drag_n=200), "by -10.0 % in power."),
        (check(power_w=3000, drag_n=210), "by +5.0 % in drag."),
        (check("not steady"), "failed (not steady)"),
    ],
)
def test_a_failed_check_or_a_disagreement_is_a_warning(given, words):
    assert words in text_of(check=given)[1]


@pytest.mark.parametrize(("reynolds", "is_far"), [(1e5, True), (3.5e5, False), (9e5, True)])
def test_polars_far_from_the_blades_reynolds_number_are_warned_of(reynolds, is_far):
    blades = Blades(
        count=3,
        tip_clearance_ratio=0.01,
        reynolds=reynolds,
        polar_reynolds=(3e5, 3e5),
        local_reynolds=False,
    )
    assert ("Set blade.reynolds to local" in text_of(blades=blades)[1]) == is_far
