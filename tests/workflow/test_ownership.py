"""No file of the user's is deleted or overwritten."""

import pytest
from in_process import bowl_in, run_here
from released import RUNS
from small_study import COARSE

import meltemi
from meltemi.errors import InputError
from meltemi.formats.typed_yaml import parsed

ROW, ROSE = (RUNS["farm"]["files"][name] for name in ("row.csv", "rose.csv"))


def put(path, text="mine"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


@pytest.mark.parametrize(
    "name", ["custom/history.csv", "custom/best/notes.txt", "report.html", "run.json", "run.lock"]
)
def test_a_folder_that_no_run_made_is_refused(name, tmp_path):
    own = put(tmp_path / "out" / name)
    with pytest.raises(InputError, match="was not made by meltemi"):
        run_here(bowl_in(tmp_path), tmp_path / "out")
    assert own.read_text() == "mine"


def test_files_that_are_put_among_the_results_stay_there(tmp_path):
    run_here(bowl_in(tmp_path), out := tmp_path / "out")
    own = [
        put(out / name) for name in ("custom/best/notes.txt", "custom/plots/a.png", "farm/b.csv")
    ]
    run_here(bowl_in(tmp_path, 6), out)
    assert [path.read_text() for path in own] == ["mine"] * 3
    assert not (out / "set-aside").exists()


def test_a_result_that_was_edited_is_set_aside_before_it_is_made_again(tmp_path):
    run_here(bowl_in(tmp_path), out := tmp_path / "out")
    made = (out / "custom/history.csv").read_text()
    put(out / "custom/history.csv", edited := made + "my own row\n")
    run_here(bowl_in(tmp_path), out)
    assert (out / "custom/history.csv").read_text() == made
    assert [path.read_text() for path in out.glob("set-aside/**/*.*")] == [edited]


@pytest.mark.parametrize("through_a_link", [False, True])
def test_a_result_that_is_an_input_of_the_run_is_refused(through_a_link, tmp_path):
    farm = {"layout": str(put(tmp_path / "row.csv", ROW)), "floris": False}
    farm["rose"] = str(put(tmp_path / "rose.csv", ROSE))
    run_here({"farm": farm}, out := tmp_path / "out")
    layout = put(out / "farm/turbines.csv", ROW)
    if through_a_link:
        (layout := tmp_path / "link.csv").symlink_to(out / "farm/turbines.csv")
    with pytest.raises(InputError, match="is an input of this run"):
        run_here({"farm": farm | {"layout": str(layout)}}, out)
    assert layout.read_text() == ROW


def test_one_flow_replaces_only_its_own_files(tmp_path):
    def solve(out, profile="baseline"):
        return meltemi.solve_shroud(profile, out=out, mesh=parsed(COARSE, ""))

    for name in ("wall.csv", "result.json", "case.foam"):
        own = put(tmp_path / name.replace(".", "-") / name)
        with pytest.raises(InputError, match=f"{name} was not made by meltemi"):
            solve(own.parent)
        assert own.read_text() == "mine"
    own = put(tmp_path / "out/system/blockMeshDict")
    assert solve(tmp_path / "out")["notes"] == solve(tmp_path / "out")["notes"] == []
    assert own.read_text() == "mine"
    with pytest.raises(InputError, match="is an input of this run"):
        solve(tmp_path / "out", tmp_path / "out/profile.csv")
