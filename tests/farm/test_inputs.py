"""A farm's files as people have them, and the conditions made from them."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from meltemi.errors import InputError
from meltemi.notes import collecting_notes
from meltemi.studies.farm.inputs import read_farm
from meltemi.studies.farm.settings import FarmSettings
from meltemi.studies.rotor.settings import RotorSettings
from meltemi.workflow.keys import key_of

FILES = {
    "layout": "easting_m,northing_m\n0,0\n400.5,10\n800,0\n",
    "turbine": "wind_m_s,power_kW,ct\n3,0,0.8\n8,700.5,0.8\n13,2000,0.4\n25,2000,0.05\n",
    "rose": "direction_deg,frequency_pct,weibull_A_m_s,weibull_k\n"
    "0,20,9.5,2\n90,10,8,2.1\n180,30,10,2\n270,40,11,2.2\n",
}
PLANTS = Path(find_spec("windIO").origin).parent / "examples" / "plant"


@pytest.fixture
def planned(tmp_path):
    def plan(settings=None, **texts):
        paths = {name: tmp_path / f"{name}.csv" for name in FILES}
        for name, text in (FILES | texts).items():
            paths[name].write_bytes(text.encode())
        given = {name: str(path) for name, path in paths.items()}
        given |= {"diameter_m": 80, "hub_height_m": 70, "wake": {"model": "jensen"}} | (
            settings or {}
        )
        return read_farm(FarmSettings(**given), None)

    return plan


def no_wake_gwh(study):
    winds = study.conditions
    return winds.energy_gwh(study.farm.free_power_w(winds.direction_deg, winds.wind_m_s)).sum()


def test_horns_rev_by_name_is_the_published_one(shared_data):
    own = read_farm(FarmSettings(), None)
    assert no_wake_gwh(own) == pytest.approx(743.9, rel=0.002)
    assert len(set(own.conditions.direction_deg)) == 360
    files = {"layout": "layout", "turbine": "v80", "rose": "wind_rose"}
    paths = {key: str(shared_data / "hornsrev1" / f"{name}.csv") for key, name in files.items()}
    read = read_farm(FarmSettings(**paths, diameter_m=80, hub_height_m=70), None)
    assert read.farm.names == own.farm.names
    for name in ("east_m", "north_m"):
        assert getattr(read.farm, name).tolist() == getattr(own.farm, name).tolist()
    for name in ("power_w", "ct"):
        assert getattr(read.farm.types[0], name) == pytest.approx(getattr(own.farm.types[0], name))
    assert read.conditions.probability == pytest.approx(own.conditions.probability, rel=0.02)


def test_tables_from_a_continental_spreadsheet_are_the_same(planned):
    saved = {
        name: "\ufeff" + text.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
        for name, text in FILES.items()
    }
    read, plain = planned(**saved), planned()
    assert key_of((read.farm, read.conditions)) == key_of((plain.farm, plain.conditions))


@pytest.mark.parametrize(
    "rows",
    [
        "270,.4,11,2.2\n0,.2,9.5,2\n180,.3,10,2\n90,.1,8,2.1\n",
        "360,20,9.5,2\n90,10,8,2.1\n180,30,10,2\n270,40,11,2.2\n",
        "0,20,9.5,2\n90,10,8,2.1\n180,30,10,2\n270,40,11,2.2\n360,20,9.5,2\n",
        "0,10,9.5,2\n90,10,8,2.1\n180,30,10,2\n270,40,11,2.2\n360,10,9.5,2\n",
    ],
    ids=["fractions in any order", "north as 360", "north repeated", "north in halves"],
)
def test_a_rose_is_the_same_however_it_is_listed(rows, planned):
    wanted = planned().conditions
    study = planned(rose=f"direction,frequency,A,k\n{rows}")
    assert study.conditions.probability == pytest.approx(wanted.probability)
    assert not study.notes


def test_a_frequency_table_keeps_its_winds_unless_told_to_spread_them(planned):
    rose = "direction_deg,wind_m_s,frequency\n" + "".join(
        f"{direction},8,1\n" for direction in range(0, 360, 30)
    )
    kept = planned(rose=rose)
    assert len(kept.conditions.wind_m_s) == 12
    assert "add up to 12" in kept.notes[0] and "30° apart" in kept.notes[1]
    spread = planned({"direction_step_deg": 1}, rose=rose)
    assert spread.conditions.probability == pytest.approx(np.full(360, 1 / 360))
    assert no_wake_gwh(spread) == pytest.approx(3 * 700.5e3 * 8760 / 1e9)


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ({"layout": "x,y\n0,0\n400,0\n400,0\n"}, "turbines 2 and 3 coincide"),
        ({"layout": "x,y\n0,0\n50,0\n"}, "50 m apart, so their rotors would meet"),
        ({"layout": "x,y\n7.84,55.48\n7.85,55.48\n"}, "look like latitude and longitude"),
        ({"layout": "lat,lon\n155.48,7.84\n155.48,7.85\n"}, "latitude past 90"),
        ({"layout": "x,y,type\n0,0,a\n500,0,b\n"}, "describe it under farm.types"),
        ({"turbine": FILES["turbine"].replace("_kW", "_W")}, "check the power's unit"),
        ({"turbine": FILES["turbine"].replace("_kW", "")}, "with its unit"),
        ({"turbine": FILES["turbine"].replace("0.4", "40")}, "line 4: Ct is not from 0 to 3"),
        ({"turbine": FILES["turbine"].replace("2000", '"2,000"')}, "line 4: '2,000' could hold"),
        ({"turbine": "wind;power_kW;ct\n3;0;0,8\n13;2.000;0,4\n"}, "line 3: '2.000' could hold"),
        ({"layout": "x;y\n0;0\n1,200;0\n"}, "line 3: '1,200' could hold a thousands"),
        ({"layout": "name,x,y\nA,0,0\nB,500,0\nTotal,500,900\n"}, "line 4: .* like a summary"),
        ({"rose": FILES["rose"] + "90,5,8,2\n"}, "line 6: this wind is given above"),
        ({"rose": FILES["rose"].replace("90,10", "90,-10")}, "line 3: the frequency is negative"),
    ],
)
def test_bad_files_are_refused_with_their_cause(texts, cause, planned):
    with pytest.raises(InputError, match=cause):
        planned(**texts)


def test_types_and_heights_may_be_mixed_and_shear_reaches_each_hub(planned):
    types = {"small": {"turbine": "v80"}, "model": {"turbine": "g1"}}
    settings = {"types": types, "turbine": None, "diameter_m": None, "hub_height_m": None}
    layout = "x,y,type,hub_height\n0,0,small,80\n500,0,model,20\n"
    farm = planned(settings | {"shear_exponent": 0.5, "rose_height_m": 80}, layout=layout).farm
    assert (farm.diameter_m.tolist(), farm.wind_ratio.tolist()) == ([80, 1.1], [1, 0.5])


def test_a_windio_plant_gives_layout_turbine_and_rose():
    path = PLANTS / "wind_energy_system" / "IEA37_case_study_1_2_wind_energy_system.yaml"
    study = read_farm(FarmSettings(plant=str(path)), None)
    assert (len(study.farm.names), len(study.conditions.wind_m_s)) == (16, 16)
    assert no_wake_gwh(study) == pytest.approx(16 * 3.35e6 * 8760 / 1e9)  # always at rated


def test_windios_parts_may_come_from_several_files():
    farm = str(PLANTS / "plant_wind_farm" / "multiple_types.yaml")
    for name, count in (
        ("IEA37_case_study_3_energy_resource", 20),
        ("UniformWeibullResource", 360),
    ):
        rose = str(PLANTS / "plant_energy_resource" / f"{name}.yaml")
        study = read_farm(FarmSettings(layout=farm, turbine=farm, rose=rose), None)
        assert study.farm.diameter_m[:2].tolist() == [240, 198]
        assert len(set(study.conditions.direction_deg)) == count
        assert 0.9 < study.conditions.probability.sum() < 1.001
    gridded = str(PLANTS / "plant_energy_resource" / "GriddedResource.yaml")
    with pytest.raises(InputError, match="give one wind for the whole farm"):
        read_farm(FarmSettings(rose=gridded), None)


def test_the_files_own_rotor_can_be_the_turbine():
    study = read_farm(FarmSettings(turbine="rotor"), RotorSettings(turbine="iea15mw", yaw_deg=5))
    farm = study.farm
    assert "The turbine's curves are those at its rotor.yaw_deg of 5°." in study.notes
    assert farm.types[0].power_w.max() == pytest.approx(15e6)
    assert (farm.diameter_m[0], farm.hub_height_m[0]) == pytest.approx((241, 150), abs=1)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("turbine", FILES["turbine"].replace("25,2000,0.05\n", ""), "ends at 13 m/s"),
        ("turbine", FILES["turbine"].replace("700.5,0.8", "700.5,0.44"), "ct hold Cp"),
        ("layout", "x,y\n0,0\n400000,0\n", "5,000 diameters apart"),
        ("layout", "x,y,hub_height_m\n0,0,7000\n", "7,000 m high"),
        ("rose", "wd,freq,A,k\n0,50,30,2\n180,50,34,2\n", "mean wind is 28.4 m/s"),
        ("rose", "wd,freq,A,k\n0,50,2,9\n180,50,2,9\n", "A and k swapped"),
        (
            "rose",
            "wd,freq,A,k\n" + "".join(f"{direction},10,9,2\n" for direction in range(1, 11)),
            "numbers",
        ),
    ],
)
def test_a_likely_mistake_gets_a_note(name, text, words, planned):
    assert any(words in note for note in planned(**{name: text}).notes)


def test_sound_inputs_get_no_note(planned):
    gauss = FarmSettings(wake={"model": "gauss"}, turbulence_intensity=0.07)
    assert planned().notes == read_farm(gauss, None).notes == []


def test_the_tunnels_constants_are_noted_on_a_full_size_farm_alone():
    def is_noted(**settings):
        return any(
            "wind tunnel's" in each for each in read_farm(FarmSettings(**settings), None).notes
        )

    assert is_noted()
    assert not is_noted(layout="tunnel", turbine="g1")
    assert not is_noted(wake={"three_zone": {"recovery": [0.02, 0.05, 0.1]}})


def test_an_optional_column_in_another_unit_is_not_passed_over(planned):
    with collecting_notes() as notes:
        planned(layout="x,y,hub height (ft)\n0,0,300\n")
    assert "Converted from feet to m in layout.csv: hub_height_m." in notes
