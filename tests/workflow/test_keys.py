"""A job's key changes with all that can change its result, and with nothing else."""

import copy
import json
import shutil
from dataclasses import dataclass, field, make_dataclass
from pathlib import Path
from typing import Literal, get_args, get_origin

import numpy as np
import pytest
from in_process import bowl_in, run_here
from pydantic import BaseModel
from released import RUNS

from meltemi.errors import InputError
from meltemi.formats.outline import load_outline
from meltemi.studies.planning import read_inputs
from meltemi.studies.registry import STUDIES, Settings
from meltemi.studies.settings import unresolved_settings
from meltemi.workflow.keys import key_of
from meltemi.workflow.ownership import recording_inputs
from meltemi.workflow.receipts import receipt_of

BLADE = "r_m,chord_m,twist_deg\n" + "".join(
    f"{r},{1 - r / 15},{40 / r - 4}\n" for r in np.linspace(1.5, 10, 12)
)
ROTOR = {"turbine": "blade.csv", "airfoils": ["naca4412"], "hub_radius_m": 1.5, "tip_radius_m": 10}
ROTOR |= {"hub_height_m": 20, "reynolds": 1e6, "rpm": 55, "pitch_deg": 1}
FILES = RUNS["farm"]["files"] | {
    "blade.csv": BLADE,
    "other-blade.csv": BLADE.replace("10.0,0.3", "10.0,0.4"),
    "other-row.csv": "easting_m,northing_m\n0,0\n500,0\n900,0\n",
    "other-rose.csv": "direction_deg,wind_m_s,frequency\n270,8,1\n",
    "other-measured.csv": RUNS["farm"]["files"]["measured.csv"].replace("0.7", "0.75"),
    "speedups.csv": "turbine,speedup\n1,1.1\n",
    "yaw-bounds.csv": "min_yaw_deg,max_yaw_deg\n-5,5\n",
    "yaw-table.csv": "direction_deg,yaw_deg_1\n270,10\n",
    "mass.csv": "span_fraction,mass_kg_m\n0,20\n1,5\n",
    "polars/README": "",
    "hours.csv": "wind_m_s,hours\n5,4000\n9,2000\n",
    "efficiency.csv": "shaft_power_w,efficiency\n0,0.5\n1e5,0.9\n",
    "generator.csv": "rpm,torque_nm\n0,0\n200,4000\n",
    "ducted-blade.csv": "r_m,chord_m,twist_deg\n0.5,0.4,25\n1.5,0.3,10\n2.7,0.2,3\n",
    "body.csv": "x_m,r_m\n-1,0\n0,0.3\n1,0\n",
}
# Where no small change to the present value is a valid setting.
OTHER_VALUES = {
    "profile": {"angle_deg": 9},
    "bounds_m": {"r_5_3": [4.3, 4.9]},
    "airfoil": "naca2412",
    "airfoils": ["naca2412"],
    "chord_bounds_m": [[0.3, 0.6], [0.1, 0.2]],
    "polars": "polars",
    "mass": "mass.csv",
    "shroud.centre_body.table": "body.csv",
    "turbine": "other-blade.csv",
    "farm.turbine": "g1",
    "meshes": ["coarse"],
    "wind_speeds_m_s": [9],
    "section": "naca2415",
    "compare": {"thin": "naca2410"},
    "planform": {},
    "inflow_turbulence": {},
    "bluntness": {"thickness_m": 0.002},
    "layout": "other-row.csv",
    "rose": "other-rose.csv",
    "file": "other-measured.csv",
    "turbines": ["1"],
    "cross_checks": ["ga"],
    "turbines_off": ["1"],
    "neighbours": ["1"],
    "speedups": "speedups.csv",
    "losses_percent": {"cables": 2},
    "farm.density_kg_m3": 1.1,
    "curves_density_kg_m3": 1.1,
    "farm.steering.bounds": "yaw-bounds.csv",
    "farm.steering.table": "yaw-table.csv",
    "layout_search": {"boundary": {"radius_m": 900}},
    "command": ["sh", "bowl.sh", "x"],
    "files": ["bowl.sh", "mass.csv"],
    "variables": {"x": {"bounds": [0, 2]}},
    "fine_pitch_deg": 1,
    "pitch_schedule": "best",
    "efficiency_table": "efficiency.csv",
    "envelope": {"radius_m": 5, "length_m": 4},
    "site_table": "hours.csv",
    "turbine.site.table": "hours.csv",
    "generator": "generator.csv",
    "blade.table": "ducted-blade.csv",
    "title": "Mine",
}
# These cannot be changed alone; their own tests are with their studies.
NOT_ALONE = {"blade.speedup", "blade.rotor_radius_m", "farm.plant", "farm.types"}
NOT_ALONE |= {"shroud.ambient_length_scale_m", "shroud.depth_m", "shroud.envelope", "shroud.fluid"}
NOT_ALONE |= {"blade.airfoils", "blade.hub_radius_m", "blade.tip_radius_m"}
NOT_ALONE |= {"rotor.cfd.start_from_coarser"}
# All that a spec holds beside its key: limits, where things are, and how they are started.
UNKEYED = {"max_iterations", "timeout_s", "keeps_all_fields", "sources", "path", "launch"}


@pytest.fixture
def runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    ducted = copy.deepcopy(RUNS["ducted"]["settings"])
    ducted["shroud"] |= {"disc": {}, "lattice": {"degree_x": 4, "degree_r": 3}}
    noise = (
        RUNS["noise"]["settings"]["noise"] | ROTOR | {"section": "naca4415", "wind_speed_m_s": 8}
    )
    return dict.fromkeys(("shroud", "blade", "turbine"), ducted) | {
        "rotor": {"rotor": ROTOR | RUNS["rotor"]["settings"]["rotor"]},
        "noise": {"noise": noise | {"compare": {}}},
        "farm": RUNS["farm"]["settings"],
        "custom": bowl_in(tmp_path),
    }


def leaves(section, prefix):
    for name, value in section:
        if isinstance(value, BaseModel):
            yield from leaves(value, (*prefix, name))
        else:
            yield (*prefix, name), value, type(section).model_fields[name].annotation


def words_in(annotation):
    own = get_args(annotation) if get_origin(annotation) is Literal else ()
    return [*own, *(word for inner in get_args(annotation) for word in words_in(inner))]


def changes_to(keys, value, annotation):
    yield from (OTHER_VALUES[key] for key in (".".join(keys), keys[-1]) if key in OTHER_VALUES)
    yield from words_in(annotation)
    if isinstance(value, tuple) and value and not isinstance(value[0], str):
        yield (1.01 * np.array(value)).tolist()
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield from (value + 1 if isinstance(value, int) else 1.01 * value, 0.99 * value)
    yield from (True, False, 0.9, 0.1, 7, 90, 1e5)


def jobs_of(given):
    settings = unresolved_settings(copy.deepcopy(given)).resolved()
    graph = read_inputs(settings).graph(Path("nowhere"), cores=2)
    return settings, {(job.rule.name, job.key): job.spec for job in graph.patterns()}


def differences(old, new, name=""):
    """The names of the fields in which two stored specs differ by more than round-off."""
    if name in UNKEYED or not isinstance(old, dict | list) or type(old) is not type(new):
        is_same = old == (pytest.approx(new, rel=1e-8, abs=1e-12) if type(new) is float else new)
        return set() if is_same else {name}
    if len(old) != len(new):
        return {name}
    pairs = old.items() if isinstance(old, dict) else enumerate(old)
    named = ((inner, new[key], key if isinstance(key, str) else name) for key, inner in pairs)
    return set().union(*(differences(*each) for each in named))


@pytest.mark.parametrize("study", STUDIES)
def test_every_setting_changes_the_key_of_each_job_that_it_reaches(study, runs):
    """A step is given nothing but its spec, so one with the same spec has the same result."""
    settings, before = jobs_of(runs[study])
    for keys, value, annotation in leaves(getattr(settings, study), (study,)):
        for other in changes_to(keys, value, annotation):
            section = given = json.loads(json.dumps(runs[study]))
            for key in keys[:-1]:
                section = section.setdefault(key, {})
            section[keys[-1]] = other
            try:
                changed, after = jobs_of(given)
            except InputError:
                continue
            if changed != settings:
                break
        else:
            assert ".".join(keys) in NOT_ALONE, "give OTHER_VALUES one for this setting"
            continue
        assert after.keys() != before.keys(), f"{keys} reaches no job"
        for job in after.keys() & before.keys():
            assert differences(before[job], after[job]) <= UNKEYED, (keys, job)


@pytest.mark.parametrize("airfoil", ["a.dat", [{"airfoil": "a.dat", "radius_ratio": 0.5}]])
def test_a_moved_project_keeps_its_turbines_work(airfoil, runs, tmp_path, monkeypatch):
    own = {"table": "ducted-blade.csv", "polars": "polars", "airfoil": airfoil}
    given = {"shroud": {"search": False}, "blade": own, "turbine": {"site": "hours.csv"}}
    np.savetxt("a.dat", load_outline("naca4412"))
    _, before = jobs_of(given)
    monkeypatch.chdir(shutil.copytree(tmp_path, tmp_path / "moved"))
    _, after = jobs_of(given)
    assert {rule for rule, _ in after.keys() - before.keys()} == {"turbine_publish", "report"}


@pytest.mark.parametrize("study", ["turbine", "rotor", "noise", "farm", "custom"])
@pytest.mark.long
def test_a_step_reads_no_file_but_its_inputs_and_writes_none_off_its_receipt(study, runs, tmp_path):
    out, sources = tmp_path / "out", {}

    def watched(job, work):
        with recording_inputs() as opened:
            work()
        upstream = sources[job.result] = {job.result}.union(*(sources[at] for at in job.inputs))
        folders = {out / path.parent for path in upstream}
        for path in (path for path in opened if path.is_relative_to(tmp_path) and path.is_file()):
            is_custom_file = path.name == "bowl.sh"  # its copy is checked against its digest
            assert is_custom_file or not folders.isdisjoint(path.parents), (job.rule.name, path)
        assert {job.result.name, *job.rule.files} <= receipt_of(job.result).files.keys()

    assert run_here(runs[study], out, around=watched)


@pytest.mark.parametrize(
    "change",
    [
        {"convergence": {"timeout_s": 700, "max_iterations": 900}},
        {"search": {"keep_fields": "all"}},
    ],
)
def test_what_a_key_leaves_out_changes_no_result(change, runs, tmp_path):
    shroud = {"mesh": runs["shroud"]["shroud"]["mesh"], "verify": False, "search": {"budget": 1}}
    changed = shroud | {key: shroud.get(key, {}) | value for key, value in change.items()}
    results = []
    for settings in (shroud, changed):
        jobs = run_here({"shroud": settings}, out := tmp_path / "out")
        results.append([(job.key, (out / "shroud/best/wall.csv").read_text()) for job in jobs[:-1]])
        shutil.rmtree(out)
    assert results[0] == results[1]


def test_a_new_field_at_its_default_or_a_new_limit_leaves_the_key_as_it_is():
    old = make_dataclass("Spec", [("wind", float)])

    @dataclass
    class New:
        wind: float
        gap: float = 0.0
        timeout_s: float = field(default=1.0, compare=False)

    assert key_of(old(6.0)) == key_of(New(6, timeout_s=9)) != key_of(New(6.0, gap=0.01))


@pytest.mark.parametrize("scale", [1e-9, 1.0, 6e6])
def test_round_off_leaves_an_arrays_key_and_a_real_change_does_not(scale):
    values = scale * np.sin(np.linspace(0, np.pi, 51))
    assert key_of(values) == key_of(values + 1e-16 * scale) != key_of(values * (1 + 1e-7))


def test_the_cluster_is_in_no_key(runs):
    assert "cluster" in Settings.model_fields
    cluster = {"cluster": {"partition": "wind", "time_factor": 3, "mpi": "srun"}}
    assert jobs_of(runs["rotor"] | cluster)[1].keys() == jobs_of(runs["rotor"])[1].keys()
