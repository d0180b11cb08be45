"""Other programs' files of a site, read alike, with nothing in them dropped silently."""

import json
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from pyproj import Geod
from site_formats import CT, FLORIS, FLORIS_INPUT, POWER, SIZES, TAB, WIND, windio, wtg
from small_farms import V80

from meltemi.errors import InputError
from meltemi.farm.rose import arcs_of
from meltemi.formats.per_turbine_tables import read_yaw_table
from meltemi.studies.farm.inputs import read_farm
from meltemi.studies.farm.settings import FarmSettings
from meltemi.studies.farm.study import STUDY

seeded = settings(
    max_examples=12,
    deadline=None,
    derandomize=True,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
PLANTS = Path(find_spec("windIO").origin).parent / "examples" / "plant"
PAIR = "x,y\n0,0\n600,0\n"


@pytest.fixture
def read(tmp_path):
    """An argument such as `rose_tab` is that file's text."""

    def study(**given):
        if not any(key.startswith(("plant", "layout")) for key in given):
            given["layout_csv"] = PAIR
        keys = {"wake": {"model": "gauss"}}
        for key, value in given.items():
            name, _, suffix = key.rpartition("_")
            if suffix in ("csv", "tab", "wtg", "yaml"):
                (path := tmp_path / f"{name}.{suffix}").write_text(value, encoding="utf-8")
                key, value = name, str(path)
            keys[key] = value
        return read_farm(FarmSettings(**keys), None)

    return study


def free_gwh(study):
    winds = study.conditions
    return winds.energy_gwh(study.farm.free_power_w(winds.direction_deg, winds.wind_m_s)).sum()


def said(study):
    return " ".join(study.notes)


def test_one_turbine_is_the_same_in_every_format(read):
    cp = (np.array(POWER) / (1.225 * np.pi / 8 * 110**2 * np.array(WIND) ** 3) / 0.9).tolist()
    old = SIZES | {"generator_efficiency": 0.9}
    old["power_thrust_table"] = {"wind_speed": WIND, "power": cp, "thrust": CT}
    table = "wind_m_s,power_W,ct\n" + "".join(
        f"{u},{p},{c}\n" for u, p, c in zip(WIND, POWER, CT, strict=True)
    )
    for files in (
        {"turbine_wtg": wtg(1.225)},
        {"turbine_yaml": json.dumps(FLORIS)},
        {"turbine_yaml": json.dumps(old)},
        {"plant_yaml": json.dumps(FLORIS_INPUT)},
        {"plant_yaml": windio()},
        {"turbine_csv": table, "diameter_m": 110, "hub_height_m": 90},
    ):
        (kind,) = read(**files).farm.types
        assert np.array([kind.wind_m_s, kind.power_w, kind.ct]) == pytest.approx(
            np.array([WIND, POWER, CT])
        )
        assert (kind.diameter_m, kind.hub_height_m) == (110, 90)


def test_a_wtg_gives_the_table_of_the_sites_density_between_its_cut_in_and_cut_out(read):
    text = wtg(1.225, 1.0, strategy='LowSpeedCutIn="4" HighSpeedCutOut="20" HighSpeedCutIn="18"')
    study = read(turbine_wtg=text, density_kg_m3=1.0)
    (kind,) = study.farm.types
    assert kind.wind_m_s.tolist() == [4, 8, 11, 20]
    assert kind.power_w[:2] == pytest.approx(np.array([260e3, 1300e3]) / 1.225)
    assert "number 2 is used" in said(study) and "hysteresis" in said(study)


def test_a_curve_without_ct_gets_a_stated_one_near_the_real_turbines(read):
    rows = "".join(f"{u},{p}\n" for u, p in zip(V80.wind_m_s, V80.power_w, strict=True))
    study = read(turbine_csv=f"wind_m_s,power_W\n{rows}", diameter_m=80, hub_height_m=70)
    assert study.farm.types[0].ct[1:] == pytest.approx(V80.ct[1:], abs=0.25)
    assert study.farm.types[0].ct[1:7] == pytest.approx(V80.ct[1:7], abs=0.1)
    assert "Ct is assumed" in said(study)


def test_floris_input_gives_its_winds_air_and_turbines_by_name(read, tmp_path):
    (tmp_path / "other name.yaml").write_text(
        "".join(f"{key}: {json.dumps(value)}\n" for key, value in FLORIS.items())
    )
    flow = {"turbulence_intensities": [0.06, 0.1, 0.05], "air_density": 1.1, "wind_shear": 0.2}
    file = {"farm": FLORIS_INPUT["farm"] | {"turbine_type": ["own", "nrel_5MW"]}, "wake": {"a": 1}}
    file["flow_field"] = FLORIS_INPUT["flow_field"] | flow | {"reference_wind_height": 45}
    study = read(plant_yaml=json.dumps(file))
    winds = study.conditions
    assert study.farm.diameter_m.tolist() == [110, 125.88]
    assert winds.probability == pytest.approx([1 / 3, 2 / 3])
    assert study.turbulence.at(winds.direction_deg, winds.wind_m_s) == pytest.approx([0.05, 0.08])
    assert (
        study.farm.wind_ratio == pytest.approx(2**0.2) and study.farm.types[0].density_kg_m3 == 1.1
    )
    assert "Not used in plant.yaml: wake." in study.notes


def test_a_tab_has_its_bins_middles_its_factor_its_offset_and_its_height(read):
    study = read(
        rose_tab=TAB.replace("4 1.0 0.0", "4 0.5 45"),
        turbine="v80",
        shear_exponent=0.1,
        hub_height_m=140,
    )
    winds = study.conditions
    means_m_s = np.array([5.6, 7.2, 6, 5]) / 2
    assert study.mean_wind_m_s == pytest.approx(means_m_s @ [0.1, 0.2, 0.3, 0.4])
    assert len(set(winds.direction_deg)) == 360 and study.farm.wind_ratio == pytest.approx(2**0.1)
    is_west = (winds.direction_deg > 270.5) & (winds.direction_deg < 359.5)
    assert winds.probability[is_west].sum() == pytest.approx(0.4 * 89 / 90)


@seeded
@given(
    st.integers(0, 999),
    st.sampled_from([",", ";", "\t", " "]),
    st.sampled_from([("m/s", 1), ("km/h", 3.6)]),
)
def test_a_series_yields_the_mean_of_its_rows_powers_in_any_form(read, seed, mark, unit):
    rng = np.random.default_rng(seed)
    wind_m_s, direction_deg = (9 * rng.weibull(2, 400)).round(1), rng.uniform(0, 360, 400).round(1)
    times = np.datetime64("2020-01-01T00:00") + np.arange(400) * np.timedelta64(22, "h")
    rows = [
        [str(t).replace("T", " "), f"{d}", f"{u * unit[1]:.2f}", "7"]
        for t, d, u in zip(times, direction_deg, wind_m_s, strict=True)
    ]
    rows[3][2], rows[9][1] = "-999", "NaN"
    text = "\n".join(map(mark.join, [["Timestamp", "WD", f"WS ({unit[0]})", "T"], *rows]))
    study = read(rose_csv=text.replace(".", ",") if mark == ";" else text, turbine="v80")
    powers_w = np.interp(np.delete(wind_m_s, [3, 9]), V80.wind_m_s, V80.power_w, right=0)
    assert free_gwh(study) == pytest.approx(2 * 8760e-9 * powers_w.mean())
    assert "2 more have gaps" in said(study) and "column T" in said(study)
    assert "seasons" not in said(study)


def test_a_mast_gives_the_height_nearest_the_hub_its_turbulence_and_its_season(read):
    rows = "".join(f"2021-06-{day:02} 12:00,5,8,{12 * day},11\n" for day in range(1, 31))
    study = read(
        rose_csv=f"Date/Time,Spd40mN,Spd80mN,Dir78mS,TI (%)\n{rows}",
        turbine="v80",
        shear_exponent=0.1,
    )
    assert study.mean_wind_m_s == pytest.approx(8) and study.turbulence.intensity.item() == 0.11
    assert study.farm.wind_ratio == pytest.approx((70 / 80) ** 0.1)
    assert len(set(study.conditions.direction_deg)) == 360
    assert "column Spd40mN" in said(study) and "seasons evenly" in said(study)


def test_windios_own_series_and_site_are_read():
    series = str(PLANTS / "plant_energy_resource/timeseries.yaml")
    assert read_farm(FarmSettings(rose=series), None).mean_wind_m_s == pytest.approx(14 / 3)
    plant = str(PLANTS / "wind_energy_system/IEA37_case_study_1_2_wind_energy_system.yaml")
    study = read_farm(FarmSettings(plant=plant, layout_search={"boundary": plant}), None)
    assert np.hypot(*study.room.boundary.edges_m[:, :2].T) == pytest.approx(1300)
    assert "Not used in IEA37_case_study_1_2_wind_energy_system.yaml: attributes." in study.notes


def test_windios_units_density_and_turbulence_are_used(read):
    feet = read(plant_yaml=windio(coordinates={"crs": "+proj=tmerc +lat_0=40 +units=us-ft"}))
    assert feet.farm.least_spacing_diameters == pytest.approx(1640 * 1200 / 3937 / 110)
    air = {"density": {"data": 1.0, "dims": []}, "turbulence_intensity": {"data": 0.15, "dims": []}}
    thin = read(plant_yaml=windio(air | {"LMO": {"data": 200, "dims": []}}))
    assert free_gwh(thin) == pytest.approx(free_gwh(feet) * (8 / 1.225 ** (1 / 3) - 3) / 5)
    assert thin.turbulence.intensity.item() == 0.15 and "wind_resource.LMO" in said(thin)


def test_a_map_that_stretches_distances_is_projected_anew(read):
    coordinates = {"x": [0, 2000], "y": [8399738] * 2, "crs": "EPSG:3857"}  # at 60° north
    spacing = read(plant_yaml=windio(coordinates=coordinates)).farm.least_spacing_diameters
    assert 110 * spacing == pytest.approx(1000, rel=0.004)


@seeded
@given(st.floats(-75, 75), st.sampled_from([-180, -70.5, 0, 179.999]), st.floats(0, 360))
def test_latitude_and_longitude_keep_distance_and_bearing(read, latitude, longitude, bearing):
    east, north, _ = Geod(ellps="WGS84").fwd(longitude, latitude, bearing, 900)
    farm = read(
        layout_csv=f"Lat,Lon\n{latitude:.9f},{longitude:.9f}\n{north:.9f},{east:.9f}\n"
    ).farm
    wanted = 900 * np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
    assert np.diff(farm.places_m, axis=0)[0] == pytest.approx(wanted, abs=0.3)


def test_a_layouts_further_columns_are_used_or_named(read):
    study = read(layout_csv="x,y,HH,model,elevation_m\n0,0,60,a,100\n900,0,120,b,260\n")
    assert study.farm.hub_height_m.tolist() == [60, 120]
    assert "Not used in layout.csv: the columns model, elevation_m." in study.notes


def test_rows_that_differ_in_a_further_column_add_up(read):
    study = read(rose_csv="wd,ws,ti,freq_val\n270,8,0.05,0.3\n270,8,0.10,0.2\n280,8,0.05,0.5\n")
    assert study.conditions.probability.tolist() == [0.5, 0.5] and "added up" in said(study)
    assert study.turbulence.intensity.ravel() == pytest.approx([0.07, 0.05])
    seasons = read(rose_csv="wd,freq,A,k,season\n0,50,8,2,dry\n0,50,11,2,wet\n")
    assert seasons.mean_wind_m_s == pytest.approx(9.5 * np.sqrt(np.pi) / 2)
    assert "the column season" in said(seasons)


@seeded
@given(st.lists(st.sampled_from([1, 2, 3, 5]), min_size=9, max_size=9), st.integers(0, 29))
def test_a_uniform_wind_stays_so_however_its_sectors_are_split(read, splits, turn_deg):
    widths_deg = np.repeat([30 / count for count in (1, 1, 1, *splits)], [1, 1, 1, *splits])
    centres_deg = (turn_deg + np.cumsum(widths_deg) - widths_deg / 2) % 360
    rows = "".join(
        f"{at},{width / 3.6},9,2\n" for at, width in zip(centres_deg, widths_deg, strict=True)
    )
    study = read(rose_csv=f"wd,freq,A,k\n{rows}")
    winds = study.conditions
    shares = np.bincount(np.unique(winds.direction_deg, return_inverse=True)[1], winds.probability)
    assert shares == pytest.approx(np.full(360, winds.probability.sum() / 360))
    assert ("unevenly spaced" in said(study)) == (max(splits) > 1)


def test_missing_sectors_stay_empty_and_rounded_ones_fill_the_circle():
    assert set(arcs_of(np.array([0.0, 30, 60, 180, 210])).width_deg) == {30}
    assert arcs_of(np.arange(0, 360, 22.5).round()).width_deg.sum() == pytest.approx(360)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"turbine_yaml": "components: {blade: {}}"}, "a windIO rotor, not a plant's turbine"),
        ({"plant_yaml": "definitions: {position: 1}"}, "original form of IEA"),
        ({"plant_yaml": "a: 1"}, "neither a windIO plant nor a FLORIS file"),
        ({"plant_yaml": json.dumps(FLORIS)}, "is a FLORIS turbine"),
        ({"plant_yaml": windio(coordinates={"crs": "flat earth"})}, "no map projection"),
        ({"turbine_wtg": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}, "DTD or XML entities"),
        ({"turbine_wtg": wtg(1.225).replace('"0.6"', '"60"')}, "DataPoint 3: Ct is not from"),
        ({"rose_tab": TAB.replace("900 ", "")}, "line 6: must hold a speed and 4 frequencies"),
        ({"rose_tab": TAB.replace("0.0\n", "0.0 1\n")}, "variant 1"),
        ({"rose_csv": "wd,ws\n270,8\n0,9\n"}, "has no column frequency_pct"),
        ({"rose_csv": "wd,ws,count\n" + "270,8,5\n" * 200}, "has no column frequency_pct"),
        ({"rose_csv": "time,ws,bearing\n2020-01-01,8,5\n"}, "has no column direction_deg"),
    ],
)
def test_a_refusal_gives_the_true_cause(files, cause, read):
    with pytest.raises(InputError, match=cause):
        read(**files)


def test_a_small_farms_yield_is_given_in_small_units(read):
    study = read(layout="tunnel-inline", turbine="g1", rose_csv="wd,ws,freq\n270,6.5,1\n")
    assert STUDY.describe(study)["yield without wakes"] == "1.748 MWh a year, from 1.255 kW"


def _series(header, row):
    """A day of 8 m/s from the west."""
    return f"{header}\n" + "".join(f"{row.format(hour=hour)}\n" for hour in range(24))


@pytest.mark.parametrize(
    ("header", "row", "height_m"),
    [
        ("DateTime,WS50m_m/s,WD50m_deg", "2020-01-01 {hour:02}:00,8,270", 50),
        ("time,WS_80m_kmh,WD_78m", "2020-01-01 {hour:02}:00,28.8,270", 80),
        ("Hour,wind speed at 100m (m/s),wind direction at 100m (deg)", "{hour},8,270", 100),
        ("WS50M  Wind Speed\nWD50M  Wind Direction at 50 m\nHR,WS50M,WD50M", "{hour},8,270", 50),
        ("time_s,WindSpeed_Std,WindSpeed_Avg,WindDir_Avg", "{hour},1,8,W", None),
        ("# Date and time,250ft_speed,250ft_direction", "2020-01-01 {hour:02}:00,8,270", 76.2),
        ("valid_time,u100,v100", "2020-01-01 {hour:02}:00,8,0", 100),
        (",WD1,WS1", "2020-01-01 {hour:02}:00,270,8", None),
        ("Timestamp,WS,WD\nTS,m/s,Deg\n,Avg,WVc", "2020-01-01 {hour:02}:00,8,270", None),
    ],
)
def test_a_series_is_read_under_the_names_that_its_sources_use(read, header, row, height_m):
    study = read(rose_csv=_series(header, row), shear_exponent=0.2)
    assert study.conditions.direction_deg == pytest.approx(270)
    assert study.mean_wind_m_s == pytest.approx(8)
    assert study.farm.wind_ratio == pytest.approx((70 / (height_m or 70)) ** 0.2)
    assert "24 rows" in said(study) and "gaps" not in said(study)


def test_a_series_in_an_undeclared_unit_is_questioned(read):
    rows = "".join(f"{hour},{18 + hour},270\n" for hour in range(24))
    assert "mean wind is 29.5 m/s" in said(read(rose_csv="hour,speed,direction\n" + rows))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (
            {"rose_csv": _series("Zeit;Wind;Richtung", "01.02.2020;8;270")},
            "no column direction_deg ",
        ),
        ({"rose_csv": _series("hour,M,D", "{hour},8,270")}, "no column direction_deg or wind_m_s"),
        ({"rose_csv": "ws,0,120,240\n4,1,1,1\n8,1,1,1\n"}, "line 1 names ws, 0, 120, 240"),
        ({"rose_csv": _series("hour,WS_80m", "{hour},8")}, "no column direction_deg .line"),
        ({"rose_csv": "time,WS_80m,WD_80m\n"}, "a header and no rows"),
        ({"rose_csv": TAB}, "WAsP wind climate under another name"),
        ({"layout_csv": "Rechts,Hoch\n0,0\n0,900\n"}, "no column easting_m or northing_m"),
        ({"layout_csv": "lat,lon\n55.5E,7.8N\n"}, "not a number"),
        ({"rose_csv": "from_deg,to_deg,freq,A,k\n0,99,1,9,2\n90,180,1,9,2\n"}, "line 2.*overlaps"),
    ],
)
def test_a_table_under_other_names_is_refused_with_the_true_cause(read, given, cause):
    with pytest.raises(InputError, match=cause):
        read(**given)


@pytest.mark.parametrize(
    "rose",
    [
        "from_deg,to_deg,sector_probability,A,k\n350,80,.25,9,2\n80,110,.5,9,2\n110,350,.25,9,2\n",
        "direction,width,weight,wind\n35,90,.25,8\n95,30,.5,8\n230,240,.25,8\n",
    ],
)
def test_sectors_keep_the_edges_that_their_table_states(read, rose):
    winds = read(rose_csv=rose).conditions
    shares = np.bincount(winds.direction_deg.round().astype(int), winds.probability)
    expected = [0.25 / 90, 0.25 / 90, 0.5 / 30, 0.5 / 30, 0.25 / 240, 0.25 / 240]
    assert shares[[351, 79, 81, 109, 111, 349]] / shares.sum() == pytest.approx(expected)


def test_places_may_be_in_minutes_and_seconds(read):
    rows = "1,A,33°30'00\"S,70°45'W\n2,B,33 30 36 S,W 70.75\n"
    study = read(layout_csv="id,name,latitude,longitude\n" + rows)
    assert study.origin_deg == pytest.approx((-70.75, -33.505))
    assert list(study.farm.names) == ["A", "B"]


def test_a_windio_turbine_keeps_its_rating_and_its_cut_out(read):
    curves = {"Cp_curve": {"Cp_values": [0.4] * 4, "Cp_wind_speeds": WIND}}
    curves["Ct_curve"] = {"Ct_values": CT, "Ct_wind_speeds": WIND}
    limits = {"rated_power": 2e6, "cutin_wind_speed": 4, "cutout_wind_speed": 20}
    study = read(turbine_yaml=json.dumps(SIZES | {"performance": curves | limits}))
    (kind,) = study.farm.types
    assert [*kind.wind_m_s[[0, -1]], kind.power_w.max()] == pytest.approx([4, 20, 2e6])
    assert "2,000 kW at most, is before any losses" in said(study)


@pytest.mark.parametrize(
    ("names", "columns"), [("1-11 11-1", "11-1 1-11"), ("N S", "S N"), ("West East", "2 1")]
)
def test_a_yaw_table_tells_its_turbines_apart(names, columns, tmp_path):
    header = ",".join(f"yaw_deg_{each}" for each in columns.split())
    (path := tmp_path / "yaw.csv").write_text(f"direction_deg,wind_m_s,{header}\n270,8,5,20\n")
    assert read_yaw_table(path, names.split()).yaw_deg.tolist() == [[20, 5]]


@pytest.mark.parametrize(
    "turbines",
    [
        {"turbine": "v80"},
        {"types": {"a": {"turbine": "v80", "hub_height_m": 65}}},
        {"layout_csv": "x,y,hh\n0,0,70\n900,0,160\n", "neighbours": ["2"]},
    ],
)
def test_a_series_is_read_at_the_farms_own_hubs_wherever_their_height_is_given(read, turbines):
    rose = _series("hour,WS_70m,WS_100m,WD_70m", "{hour},8,9,270")
    assert read(rose_csv=rose, **turbines).mean_wind_m_s == pytest.approx(8)


@pytest.mark.parametrize("no_direction", ["", "999"])
def test_a_calm_counts_in_a_series_though_it_has_no_direction(read, no_direction):
    windy = _series("hour,WS,WD", "{hour},8,270")
    calms = "".join(f"{hour},0,{no_direction}\n" for hour in range(24, 32))
    study = read(rose_csv=windy + calms)
    assert free_gwh(study) == pytest.approx(0.75 * 2 * 696e3 * 8760e-9)
    assert "8 of them are calms" in said(study) and "gaps" not in said(study)


def test_a_sector_without_wind_does_not_widen_those_beside_it(read):
    rows = "".join(f"{at},8,{0.5 * (at in (90, 270))}\n" for at in range(0, 360, 30))
    winds = read(rose_csv=f"wd,ws,freq\n{rows}", direction_step_deg=1).conditions
    assert set(winds.direction_deg) == {*range(75, 106), *range(255, 286)}


def test_a_taller_neighbour_does_not_lower_the_farms_free_wind(read):
    study = read(layout_csv="x,y,hh\n0,0,70\n900,0,140\n", neighbours=["2"], shear_exponent=0.2)
    assert study.farm.wind_ratio == pytest.approx([1, 2**0.2])
    assert "hubs' mean height, 70 m" in said(study)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"layout_csv": "x,y,hh\n0,0,70\n", "hub_height_m": 90}, "farm.hub_height_m is not used"),
        (
            {
                "layout_csv": "x,y,hh\n0,0,70\n",
                "types": {"a": {"turbine": "v80", "hub_height_m": 90}},
            },
            "farm.types.a.hub_height_m is not used",
        ),
        (
            {
                "layout_csv": "x,y,type\n0,0,a\n",
                "types": {"a": {"turbine": "v80"}, "b": {"turbine": "g1"}},
            },
            "No turbine of the layout is of the type b",
        ),
        ({"rose_csv": "wd,ws,freq\n0,8,1\n", "speed_step_m_s": 0.5}, "speed_step_m_s is not used"),
    ],
)
def test_a_setting_that_the_files_leave_idle_is_named(read, given, words):
    assert words in said(read(**given))
