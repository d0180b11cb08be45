"""The noise and the farm study from settings to results, with real XFOIL and real FLORIS."""

import json

import numpy as np
import pytest
import pyvista
import yaml
from in_process import run_here
from threadpoolctl import threadpool_limits

import meltemi
from meltemi.files import SHIPPED, read_as, read_json
from meltemi.formats.csv_files import read_columns
from meltemi.formats.outline import load_outline
from meltemi.geometry.airfoil import thickness_and_camber
from meltemi.studies.farm.results import FarmSummary
from meltemi.studies.noise.report.text import summary_text
from meltemi.studies.noise.results import NoiseSummary
from meltemi.studies.registry import chapter_of

NOISE = """
noise:
  turbine: iea15mw
  redesign_from: 0.78
  strips: 4
  floors: {thickness: 1}
  bluntness: {thickness_m: 0.001}
  inflow_turbulence: {intensity: 0.08}
  search: {budget: 60, particles: 15, front_budget: 30}
  surrogates: {samples: 60, unseen: 20, folds: 3}
  compare: {high lift: s1223}
"""


def run_noise(settings, out):
    """On one thread, as a job is: NeuralFoil's small matrices make more of them spin."""
    with threadpool_limits(1):
        run_here({"noise": settings}, out)


def test_a_windio_turbine_gets_a_quieter_section_within_its_floors(tmp_path):
    run_noise(yaml.safe_load(NOISE)["noise"], tmp_path)
    summary = read_json((noise := tmp_path / "noise") / "summary.json")
    baseline, best, checked = summary["baseline"], summary["best"], summary["xfoil"]
    assert summary["evaluations"] == 60
    assert best["spl_dba"] < baseline["spl_dba"] < baseline["rotor_spl_dba"]
    assert all(best[key] >= baseline[key] for key in ("lift_to_drag", "thickness"))
    assert checked["best"]["cl"] == pytest.approx(best["cl"], abs=0.04)
    assert checked["best"]["dropped"] < checked["best"]["cases"] / 4
    assert summary["surrogates"]["scores"]["cl"]["mlp"]["unseen_r2"] > 0.9
    exported = load_outline(noise / "best.dat")
    assert thickness_and_camber(exported)[0] == pytest.approx(best["thickness"], abs=2e-4)
    front = read_columns(noise / "front.csv")
    assert (np.diff(front["spl_dba"]) >= 0).all() and (np.diff(front["lift_to_drag"]) >= 0).all()
    history = read_columns(noise / "history.csv")
    for design in np.flatnonzero(history["within_floors"] == 1):  # none lies beyond the front
        is_as_quiet = front["spl_dba"] <= history["spl_dba"][design]
        assert front["lift_to_drag"][is_as_quiet].max() >= history["lift_to_drag"][design]
    sections = [load_outline(noise / file) for file in front["file"]]
    thicknesses = [thickness_and_camber(section)[0] for section in sections]
    assert thicknesses == pytest.approx(front["thickness"], abs=2e-4)
    chapter = chapter_of("noise", noise, read_as(noise / "summary.json", NoiseSummary))
    assert "the levels are an extrapolation" in chapter.text.warnings[0]
    assert {"A-weighted spectra", "Surrogates"} <= {block.title for block in chapter.blocks}


def test_a_searched_planform_holds_the_power_and_reaches_the_tables(tmp_path):
    settings = {"strips": 4, "planform": {}, "xfoil": False}
    settings |= {"floors": {"power": 1, "lift_to_drag": None}}
    settings |= {"surrogates": {"samples": 30, "unseen": 10, "folds": 2}}
    search = {"budget": 100, "particles": 10, "finish_share": 0.8, "front_budget": 0}
    run_noise(settings | {"search": search}, tmp_path)
    summary = read_as((folder := tmp_path / "noise") / "summary.json", NoiseSummary)
    assert summary.best.spl_dba < summary.baseline.spl_dba and summary.power_change_percent >= 0
    span = read_columns(folder / "span.csv")
    old, new = (span["chord_m"][span["section"] == name][-5:] for name in ("baseline", "best"))
    knots = 1, summary.best.chord_mid_ratio, summary.best.chord_tip_ratio
    assert new / old == pytest.approx(np.interp([-1, 1, 3, 5, 7], [0, 4, 8], knots))
    assert "twist_tip_deg" in read_columns(folder / "influence.csv")["parameter"]
    warnings = summary_text(summary).warnings
    assert any("wider" in text for text in warnings) == (max(knots) > 1.01)


@pytest.mark.long
@pytest.mark.parametrize("case", sorted(path.name for path in SHIPPED.glob("cases/noise-*.yaml")))
def test_a_shipped_case_holds_power_and_thickness_and_xfoil_confirms_its_gain(case, tmp_path):
    settings = yaml.safe_load((SHIPPED / "cases" / case).read_text())["noise"]
    search = settings.get("search", {}) | {"front_budget": 0}
    run_noise(settings | {"search": search, "surrogates": None}, tmp_path)
    summary = read_as(tmp_path / "noise/summary.json", NoiseSummary)
    gain, confirmed = (
        getattr(each.baseline, summary.settings.objective)
        - getattr(each.best, summary.settings.objective)
        for each in (summary, summary.xfoil)
    )
    assert confirmed >= 2 / 3 * gain > 0
    assert summary.power_change_percent >= 0
    assert summary.best.thickness >= summary.baseline.thickness
    assert summary.best.above_zero_lift_deg <= 7.5


@pytest.mark.long
def test_leaving_out_the_front_removes_its_table_and_repeats_no_search(command, tmp_path):
    (tmp_path / "config.yaml").write_text(NOISE)
    first, noise = command("meltemi", "run", "--cores=2", cwd=tmp_path), tmp_path / "results/noise"
    assert first.returncode == 0, first.stderr
    assert list(noise.glob("front/*.dat"))
    work = {path: path.stat().st_mtime_ns for path in noise.glob("work/*")}
    again = command("meltemi", "run", "--set=noise.search.front_budget=0", cwd=tmp_path)
    assert again.returncode == 0, again.stderr
    assert work == {path: path.stat().st_mtime_ns for path in noise.glob("work/*")}
    assert not list(noise.glob("front*"))


@pytest.mark.xdist_group("farm")
@pytest.mark.long
def test_the_tunnel_case_agrees_with_its_cross_checks(command, tmp_path):
    result = command("meltemi", "run", SHIPPED / "cases/farm-tunnel.yaml", "--out", tmp_path)
    assert result.returncode == 0, result.stderr
    summary = read_json(tmp_path / "farm/summary.json")
    assert summary["baseline_aep_gwh"] < summary["steered_aep_gwh"] < summary["no_wake_aep_gwh"]
    assert 0 < summary["rounded_gain_percent"] <= summary["gain_percent"]
    sequential, ga, shgo = np.reshape([row["gain_percent"] for row in summary["groups"]], (3, 3)).T
    assert ga == pytest.approx(sequential, abs=0.1) and shgo == pytest.approx(sequential, abs=0.1)
    table = read_columns(tmp_path / "farm/yaw.csv")
    assert table["yaw_deg_staggered-1"] == -table["yaw_deg_mirrored-1"] > 10
    assert (
        summary["opinions"][-1]["model"] == "FLORIS" and summary["opinions"][-1]["gain_percent"] > 0
    )
    flow = pyvista.read(tmp_path / "farm/flow.vtu")
    assert flow["steered_speed_m_s"].max() == pytest.approx(6.5)
    assert pyvista.read(tmp_path / "farm/rotors.vtu").n_cells == 9


@pytest.mark.xdist_group("farm")
@pytest.mark.long
def test_a_rose_of_calm_and_storm_gives_zero_and_an_edit_gives_new_results(command, tmp_path):
    (tmp_path / "config.yaml").write_text("farm: {layout: row.csv, rose: rose.csv, turbine: v80}")
    (tmp_path / "row.csv").write_text("x,y\n0,0\n400,0\n")
    for rows, hours in (("270,0,50\n270,40,50", 0), ("0,20,100", 8760)):
        (tmp_path / "rose.csv").write_text(f"direction,speed,frequency\n{rows}\n")
        result = command("meltemi", "run", cwd=tmp_path)
        assert result.returncode == 0, result.stderr
        summary = read_json(tmp_path / "results/farm/summary.json")
        assert summary["steered_aep_gwh"] == pytest.approx(4e6 * hours / 1e9)
        assert summary["gain_percent"] == summary["rounded_gain_percent"] == 0


@pytest.mark.xdist_group("farm")
def test_the_farm_command_lists_each_turbine_in_one_wind(command, tmp_path):
    (tmp_path / "config.yaml").write_text("farm: {layout: row.csv, turbine: v80}")
    (tmp_path / "row.csv").write_text("name,x,y\nB,400,0\nA,0,0\n")
    wind = "farm", "--direction=270", "--wind=8"
    record = json.loads(
        command("meltemi", *wind, "--yaw", "A=20 1=0", "--json", cwd=tmp_path).stdout
    )
    assert record["wind_m_s"][0] < record["wind_m_s"][1] == 8
    assert record["power_w"][1] == pytest.approx(696e3 * np.cos(np.radians(20)) ** 1.787)
    refused = command("meltemi", *wind, "--yaw", "A 20", cwd=tmp_path)
    assert refused.returncode == 2 and "write it like" in refused.stderr


@pytest.mark.xdist_group("farm")
def test_a_layout_and_its_smooth_table_yield_the_same_when_given_back(tmp_path):
    site = {"turbine": "v80", "wake": {"model": "gauss"}, "direction_step_deg": 6}
    site |= {"speed_step_m_s": 3, "neighbours": ["old-*"], "losses_percent": {"cables": 2}}
    search = {"boundary": str(SHIPPED / "cases/farm-fields.csv"), "starts": 2, "moves": 20_000}
    steering = {"max_rate_deg_per_deg": 1, "max_rate_deg_per_m_s": 2}
    more = {"layout": str(SHIPPED / "cases/farm-layout.csv"), "floris": False}
    run_here({"farm": site | more | {"layout_search": search, "steering": steering}}, tmp_path)
    summary = read_as((folder := tmp_path / "farm") / "summary.json", FarmSummary)
    assert summary.baseline_aep_gwh < summary.layout_aep_gwh < summary.steered_aep_gwh
    assert summary.steered_aep_gwh < summary.smoothing.unsmoothed_aep_gwh
    assert max(summary.steepest_deg_per_deg, summary.steepest_deg_per_m_s / 2) <= 1 + 1e-9
    own = {"layout": folder / "layout.csv", "steering": {"table": folder / "yaw.csv"}}
    again = meltemi.solve_farm(**site | own)
    assert again["baseline_aep_gwh"] == pytest.approx(summary.layout_aep_gwh)
    assert again["net_aep_gwh"] == pytest.approx(summary.net_aep_gwh)
    titles = [block.title for block in chapter_of("farm", folder, summary).blocks]
    assert {"The layout", "The smooth table", "The rose and the turbine"} <= set(titles)
