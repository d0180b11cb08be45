"""A user's own command behind the search loop, and the Python interface."""

import json
import re

import numpy as np
import psutil
import pytest
from small_study import have_ended, running, wait_for

import meltemi
from meltemi.files import SHIPPED
from meltemi.formats.csv_files import read_columns
from meltemi.studies.custom import files
from meltemi.studies.settings import load_settings, unresolved_settings

ODD = "=<b>$x_{1}$ {é}"
# The least of a bowl about (1, 2), where a + b is at most 2, is 0.5 at (0.5, 1.5).
BOWL = """
import json, os, sys
a, b = json.load(open("design.json")).values()
if os.path.basename(os.path.dirname(os.getcwd())) == "2":
    sys.exit("no licence")
assert sys.argv[1:] == ["$(false); {x} 'y"]
result = {"objective": (a - 1) ** 2 + (b - 2) ** 2, "Excess": (a + b) / 2 - 1, "total": a + b}
json.dump(result, open("result.json", "w"))
"""


def test_a_command_is_minimised_within_its_limit_and_its_text_stays_text(tmp_path):
    (script := tmp_path / "my {bowl}.py").write_text(BOWL)
    custom = {
        "command": ["python", script.name, "$(false); {x} 'y"],
        "files": [script],
        "variables": {"a": {"bounds": np.array([-1, 2])}, ODD: {"bounds": [0, 3], "start": 0.5}},
        "search": {"budget": 16, "window": 1},
    }
    summary = meltemi.run_study({"custom": custom}, out := tmp_path / "out", cores=1)["custom"]
    assert summary == meltemi.read_results(out)["custom"]
    assert (summary["baseline"]["objective"], summary["failed"]) == (2.5, 1)
    best = summary["best"]
    assert 0.5 <= best["objective"] < 0.6
    assert json.loads((out / "custom/best/design.json").read_text()) == best["variables"]
    history = read_columns(out / "custom/history.csv")
    assert history["status"][1] == "exit status 1: no licence"
    assert history["total"][-1] == history["a"][-1] + history[ODD][-1]
    assert ",=" not in (out / "custom/history.csv").read_text()
    page = (out / "report.html").read_text()
    assert "<b>" not in page and "&lt;b&gt;$x_{1}$" in page

    script.write_text(BOWL.replace('"total": a + b', '"objective": float("nan")'))
    with pytest.raises(meltemi.RunError, match=r"fails on the baseline .*its objective is nan"):
        meltemi.run_study({"custom": custom}, out, cores=1)
    assert meltemi.read_results(out) == {}
    assert len(list(out.glob("custom/work/searches/*/designs/*/outcome.json"))) == 17


@pytest.mark.parametrize("end", ["kill", "time-out"])
def test_what_a_command_starts_ends_with_it(end, tmp_path):
    note = tmp_path / "solver"
    custom = {
        "command": [
            "sh",
            "-c",
            f"sleep 900 & echo $! > '{note}.new'; mv '{note}.new' '{note}'; wait",
        ],
        "variables": {"a": {"bounds": [0, 1]}},
        "timeout_s": 900 if end == "kill" else 3,
    }
    (tmp_path / "config.yaml").write_text(json.dumps({"custom": custom}))
    with running(tmp_path) as run:
        wait_for(note.exists)
        solver = psutil.Process(int(note.read_text()))
        if end == "kill":
            solver.parent().parent().kill()
        assert run.wait() == 1
        wait_for(lambda: have_ended([solver]), patience_s=20)
    assert ("timed out" in (tmp_path / "said.txt").read_text()) == (end == "time-out")


def test_numbers_in_a_command_stay_as_they_were_typed(tmp_path):
    (path := tmp_path / "config.yaml").write_text(
        "custom: {command: [run, 3.10, 007, 1e3, 0x10], variables: {01: {bounds: [0, 1]}}}"
    )
    custom = load_settings(path).custom
    assert (*custom.command, *custom.variables) == ("run", "3.10", "007", "1e3", "0x10", "01")
    assert type(custom.variables["01"].bounds[0]) is float


def test_linked_and_empty_folders_reach_the_design_and_a_circle_is_refused(tmp_path):
    for name in ("case/empty", "mesh"):
        (tmp_path / name).mkdir(parents=True)
    (tmp_path / "mesh/points").write_text("1")
    (tmp_path / "case/constant").symlink_to("../mesh")
    sources = [str(tmp_path / "case")]
    digest = files.copy_into(tmp_path / "design", sources)
    assert digest == files.digests(files.listed(sources))
    assert (tmp_path / "design/case/empty").is_dir()
    assert (tmp_path / "design/case/constant/points").read_text() == "1"
    (tmp_path / "mesh/points").write_text("2")
    assert digest != files.digests(files.listed(sources))
    (tmp_path / "mesh/up").symlink_to("../case")
    with pytest.raises(meltemi.InputError, match="circular link"):
        files.listed(sources)


def test_python_leaves_the_final_checks_solver_to_the_run_that_loads_the_modules():
    assert unresolved_settings({"shroud": {}}).shroud.verify.solver is None


def test_the_manuals_own_objective_runs(command, tmp_path):
    arguments = SHIPPED / "cases/custom.yaml", "--out", tmp_path, "--set=custom.search.budget=1"
    result = command("meltemi", "run", *arguments)
    assert result.returncode == 0, result.stderr
    summary = meltemi.read_results(tmp_path)["custom"]
    assert summary["failed"] == 0
    assert 1 < summary["baseline"]["objective"] < summary["baseline"]["figures"]["speedup"]


def test_python_gives_the_commands_figures_and_errors(command):
    printed = command("meltemi", "bem", "nrel5mw", "--wind", 8, "--rpm", 9, "--json").stdout
    assert meltemi.solve_rotor("nrel5mw", np.float32(8), 9) == json.loads(printed)
    with pytest.raises(meltemi.InputError, match="did you mean mesh"):
        meltemi.solve_shroud(mseh="draft")
    with pytest.raises(meltemi.InputError, match="verify has no effect"):
        meltemi.solve_shroud(verify={"solver": "openfoam"})
    with pytest.raises(meltemi.InputError, match="names no study"):
        meltemi.run_study({})


def test_the_manual_lists_the_whole_public_interface():
    page = (SHIPPED / "docs/python.md").read_text()
    assert sorted(re.findall(r"(?m)^\| `(\w+)", page)) == sorted(meltemi.__all__)
