"""What a second run does again, and what it keeps."""

import os
import shutil

import pytest
from in_process import bowl_in, evaluated, run_here
from released import RUNS
from small_study import COARSE

import meltemi
from meltemi.errors import InputError, RunError
from meltemi.files import read_json
from meltemi.formats.csv_files import read_columns
from meltemi.formats.typed_yaml import parsed
from meltemi.version import NUMERICS


@pytest.fixture
def out(tmp_path):
    run_here(bowl_in(tmp_path), tmp_path / "out")
    return tmp_path / "out"


def search_in(out):
    return next(out.glob("*/work/searches/*"))


def objectives(out):
    return read_columns(out / "custom/history.csv")["objective"].tolist()


def test_a_copy_with_its_ages_reversed_is_up_to_date(out, tmp_path):
    copy = shutil.copytree(out, tmp_path / "copy")
    for path in copy.rglob("*"):
        os.utime(path, ns=(0, 4 * 10**18 - path.stat().st_mtime_ns))
    assert run_here(bowl_in(tmp_path), copy) == []


def cut(path):
    path.write_bytes(path.read_bytes()[:20])


@pytest.mark.parametrize(
    ("damage", "pattern", "again"),
    [
        (cut, "work/searches/*/designs/3/outcome.json", [3]),
        (cut, "work/searches/*/designs/2/proposal.json", [2]),
        (cut, "work/searches/*/designs/0/outcome.json", []),
        (cut, "work/searches/*/designs/*/.*.receipt", []),
        (cut, "work/searches/*/strategy.json", []),
        (cut, "work/baselines/*/outcome.json", []),
        (cut, "summary.json", []),
        (cut, ".summary.json.receipt", []),
        (os.remove, "history.csv", []),
        (shutil.rmtree, "best", []),
        (shutil.rmtree, "work/searches/*/designs/3", [3]),
        (shutil.rmtree, "work/searches/*/designs/*/run", "the best"),
    ],
)
@pytest.mark.parametrize("budget", [4, 6])
def test_a_damaged_file_is_made_again_and_the_study_ends_as_an_unbroken_one(
    damage, pattern, again, budget, out, tmp_path
):
    again = [read_json(out / "custom/summary.json")["best"]["id"]] if again == "the best" else again
    for path in [*out.glob(f"custom/{pattern}")] or pytest.fail("there is nothing to damage"):
        damage(path)
    jobs = run_here(bowl_in(tmp_path, budget), out)
    assert evaluated(jobs) == again + list(range(5, budget + 1))
    run_here(bowl_in(tmp_path, budget), tmp_path / "unbroken")
    assert objectives(out) == objectives(tmp_path / "unbroken")
    best = meltemi.read_results(out)["custom"]["best"]
    assert read_json(out / "custom/best/design.json") == best["variables"]
    assert run_here(bowl_in(tmp_path, budget), out) == []


def test_reading_a_damaged_summary_names_it(out):
    cut(out / "custom/summary.json")
    with pytest.raises(RunError, match=r"custom/summary\.json is missing or damaged"):
        meltemi.read_results(out)


def test_deleted_work_is_made_again_only_when_it_is_needed(out, tmp_path):
    shutil.rmtree(out / "custom/work")
    assert run_here(bowl_in(tmp_path), out) == []
    assert evaluated(run_here(bowl_in(tmp_path, 5), out)) == [1, 2, 3, 4, 5]


def test_a_forced_search_that_is_stopped_or_shortened_never_mixes_old_and_new(out, tmp_path):
    settings, longer = bowl_in(tmp_path, 3), bowl_in(tmp_path, 4)
    (tmp_path / "offset").write_text("100")
    run_here(settings, out, forced=["custom_baseline"], stop_after=4)
    assert meltemi.read_results(out) == {}
    assert evaluated(run_here(longer, out)) == [2, 3, 4]
    assert min(objectives(out)) >= 100


def test_a_higher_time_out_keeps_the_finished_designs_and_retries_the_other(tmp_path):
    (tmp_path / "slow").touch()
    run_here(bowl_in(tmp_path, timeout_s=1), out := tmp_path / "out")
    assert read_columns(out / "custom/history.csv")["status"][1].startswith("timed out")
    assert evaluated(run_here(bowl_in(tmp_path, timeout_s=0.9), out)) == []
    assert evaluated(run_here(bowl_in(tmp_path, timeout_s=60), out)) == [2]
    assert meltemi.read_results(out)["custom"]["failed"] == 0


def small_shroud(budget=2, **more):
    check = {"solver": "builtin", "mesh": parsed(COARSE, "")}
    search = {"budget": budget, "window": 1} | more.pop("search", {})
    return {"shroud": {"mesh": check["mesh"], "verify": check, "search": search} | more}


@pytest.fixture(scope="module")
def solved_shroud(tmp_path_factory):
    run_here(small_shroud(), out := tmp_path_factory.mktemp("shroud"))
    return out


@pytest.fixture
def shroud(solved_shroud, tmp_path):
    return shutil.copytree(solved_shroud, tmp_path / "shroud")


@pytest.mark.xdist_group("audited shroud")
def test_a_search_that_is_repeated_gets_a_final_check_of_its_own(shroud):
    first, strategy = read_json(shroud / "shroud/summary.json"), search_in(shroud) / "strategy.json"
    shutil.rmtree(strategy.parent / "designs")
    strategy.write_text(strategy.read_text().replace('"window": 1', '"window": 2'))
    run_here(small_shroud(), shroud)
    second = read_json(shroud / "shroud/summary.json")
    assert second["best"]["volume_m3"] != first["best"]["volume_m3"]
    assert second["verified"]["best"]["volume_m3"] == second["best"]["volume_m3"]


@pytest.mark.xdist_group("audited shroud")
def test_a_search_whose_fields_were_deleted_carries_on(shroud):
    for path in shroud.glob("shroud/work/**/*.vtu"):
        path.unlink()
    assert evaluated(run_here(small_shroud(3), shroud))[-1] == 3
    assert read_json(shroud / "shroud/summary.json")["failed"] == 0


@pytest.mark.xdist_group("audited shroud")
def test_another_density_scales_the_forces_and_solves_nothing(shroud):
    air, wall = (
        read_json(shroud / "shroud/summary.json"),
        read_columns(shroud / "shroud/best/wall.csv"),
    )
    jobs = run_here(small_shroud(density_kg_m3=2.45), shroud)
    assert [job.rule.name for job in jobs] == ["shroud_publish"]
    denser = read_json(shroud / "shroud/summary.json")
    for before, after in ((air, denser), (air["verified"], denser["verified"])):
        assert after["best"] == before["best"] | {"drag_n": 2 * before["best"]["drag_n"]}
    assert read_columns(shroud / "shroud/best/wall.csv")["shear_pa"] == pytest.approx(
        2 * wall["shear_pa"]
    )


@pytest.mark.xdist_group("audited shroud")
def test_older_numerics_are_named_and_mixed_into_a_search_only_by_choice(shroud, monkeypatch):
    monkeypatch.setitem(NUMERICS, "builtin", 2)
    jobs = run_here(small_shroud(), shroud)
    assert evaluated(jobs) == []
    assert [job.rule.name for job in jobs].count("shroud_flow") == 2  # the final check's
    with pytest.raises(InputError, match=r"2 designs .* other numerics.*mix_numerics"):
        run_here(small_shroud(3), shroud)
    assert evaluated(run_here(small_shroud(3, search={"mix_numerics": True}), shroud)) == [3]
    assert read_json(shroud / "shroud/summary.json")["search_numerics"]["builtin"] == [1, 2]


def test_florises_yield_follows_the_shear(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in RUNS["farm"]["files"].items():
        (tmp_path / name).write_text(text)
    yields_gwh = []
    for shear in (0, 0.3):
        farm = {"layout": "row.csv", "rose": "rose.csv", "shear_exponent": shear, "floris": True}
        jobs = run_here({"farm": farm}, tmp_path / "out")
        yields_gwh.append(meltemi.read_results("out")["farm"]["opinions"][-1]["baseline_aep_gwh"])
    assert [job.rule.name for job in jobs] == ["farm_floris", "farm_publish"]
    assert abs(yields_gwh[1] / yields_gwh[0] - 1) > 0.001


@pytest.mark.long
def test_a_rotors_flow_that_is_forced_is_solved_again_at_its_own_speed(tmp_path):
    def forces(iterations, forced=()):
        cfd = {"meshes": ["trial"], "tasks": 1, "max_iterations": iterations}
        run_here({"rotor": {"cfd": cfd}}, tmp_path, forced)
        return read_columns(next(tmp_path.glob("rotor/cfd/*/forces.csv")))["torque_nm"]

    first = forces(10)
    for rule in ("rotor_solve", "rotor_mesh"):
        next(tmp_path.glob("rotor/work/*/case/log.simpleFoam")).unlink()
        assert forces(10, [rule]) == pytest.approx(first)
        assert list(tmp_path.glob("rotor/work/*/case/log.simpleFoam"))
    assert forces(11)[-1] == pytest.approx(first[-1], rel=0.3)  # at 1 rad/s it more than doubles
