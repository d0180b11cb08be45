"""`meltemi compare` and `meltemi sweep`, mostly on a custom study whose answer is known."""

import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from meltemi.cli import runs
from meltemi.errors import DamageError, InputError
from meltemi.formats.csv_files import read_columns
from meltemi.studies import comparison
from meltemi.studies.headlines import (
    HEADLINES,
    Figure,
    FinishedRun,
    headline_figures,
    read_finished,
)
from meltemi.studies.registry import STUDIES
from meltemi.studies.sweep import expanded, planned

START = "custom.variables.x.start"
SCRIPT = """
import json, os, sys, time
x = json.load(open("design.json"))["x"]
print(x, file=open({calls!r}, "a"), flush=True)
while x == 4 and os.path.exists({calls!r} + ".hold"):
    time.sleep(0.1)
if x == 0.7:
    sys.exit("no solution here")
json.dump({{"objective": x * x}}, open("result.json", "w"))
"""
SETTINGS = """
custom:
  command: [python, square.py]
  files: [square.py]
  variables: {x: {bounds: [-5, 5]}}
  search: {budget: 1, population: 5}
"""


def make_case(folder):
    (folder / "square.py").write_text(SCRIPT.format(calls=str(folder / "calls")))
    (folder / "config.yaml").write_text(SETTINGS)
    return folder


def calls(folder):
    return [float(x) for x in (folder / "calls").read_text().split()]


@pytest.fixture(scope="module")
def swept(command, tmp_path_factory):
    folder = make_case(tmp_path_factory.mktemp("sweep"))
    arguments = "sweep", "config.yaml", START, "--cores=1", "--", "-1", "0.7", "2"
    return folder, command("meltemi", *arguments, cwd=folder)


def test_a_failed_value_is_flagged_and_the_sweep_goes_on(swept):
    folder, result = swept
    assert result.returncode == 1 and "1 of 3 values failed" in result.stderr
    table = read_columns(folder / "sweep/sweep.csv")
    assert table[START].tolist() == [-1, 0.7, 2]
    np.testing.assert_equal(table["custom.baseline.objective"], [1, np.nan, 4])
    assert table["status"][0] == "ok" and "no solution here" in table["status"][1]
    assert "FAILED" in result.stdout and (folder / "sweep/value_2/report.html").exists()
    assert (folder / "sweep/sweep.png").read_bytes().startswith(b"\x89PNG")


def test_compare_gives_the_settings_that_differ_and_the_changes(swept, capsys):
    folders = [swept[0] / "sweep" / name for name in ("value_-1", "value_2")]
    runs.compare(folders, every=True, as_json=True)
    record = json.loads(capsys.readouterr().out)
    assert record["settings"] == {START: [-1, 2]} and not record["notes"]
    assert record["headlines"]["custom.baseline.objective"]["change_percent"] == [0, 300]
    assert record["all"]["custom.baseline.variables.x"]["values"] == [-1, 2]
    assert "custom.evaluations" not in record["all"]
    runs.compare(folders)
    assert "4.000 (+300.0 %)" in capsys.readouterr().out


def test_compare_refuses_what_is_no_finished_run(swept, tmp_path):
    good = swept[0] / "sweep/value_2"
    damaged = shutil.copytree(good, tmp_path / "damaged")
    (damaged / "custom/summary.json").write_text("{")
    for others, kind, words in [
        ([], InputError, "two results folders"),
        ([tmp_path], InputError, "holds no run"),
        ([good / "report.html"], InputError, "holds no run"),
        ([good.with_name("value_0.7")], InputError, "no finished result of custom"),
        ([damaged], DamageError, "summary.json is missing or damaged"),
    ]:
        with pytest.raises(kind, match=words):
            runs.compare([good, *others])


def test_compare_repeats_a_runs_notes_on_its_inputs(swept):
    warnings = read_finished(swept[0] / "sweep/value_2").warnings
    assert any("population has no effect" in text for text in warnings)


def test_a_range_has_both_ends_and_no_round_off():
    assert expanded("4:12:4") == ["4", "8", "12"]
    assert expanded("0.1:0.3:0.1") == ["0.1", "0.2", "0.3"]
    assert expanded("10:-15:-10") == ["10", "0", "-10"]
    assert expanded("{airfoil: e423}") == ["{airfoil: e423}"]


@pytest.mark.parametrize(
    ("key", "words", "assignments", "complaint"),
    [
        (START, ["1", "9"], [], "= 9: .* outside its bounds"),
        (START, ["1", "1.0"], [], "the same value"),
        (START, ["1:4"], [], "FIRST:LAST:STEP"),
        (START, ["4:1:1"], [], "does not lead to 1"),
        (START, ["1:4:0"], [], "does not lead to 4"),
        (START, ["0:1:1e-9"], [], "take a longer step"),
        (START, ["1"], [f"{START}=2"], "remove this --set"),
        ("custom.gaol", ["minimise"], [], "did you mean goal"),
        ("custom.goal", ["minimise"], [], f"holds a sweep of {START}"),
    ],
)
def test_every_value_is_checked_before_a_run(swept, key, words, assignments, complaint):
    with pytest.raises(InputError, match=complaint):
        planned(swept[0] / "config.yaml", key, words, assignments, swept[0] / "sweep", False)


@pytest.mark.parametrize("name", ["sweep.csv", "sweep.png", "value_1/report.html"])
def test_a_sweep_overwrites_nothing_of_the_users(swept, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="was not made by meltemi"):
        planned(swept[0] / "config.yaml", START, ["1"], [], tmp_path, False)


def made_up(**summaries):
    return FinishedRun(Path("run"), summaries, [])


def test_a_shrouds_headline_is_the_final_checks_and_a_missing_key_is_skipped():
    checked = made_up(shroud={"best": {"speedup": 1.6}, "verified": {"best": {"speedup": 1.5}}})
    unchecked = made_up(shroud={"best": {"speedup": 1.4, "cp": None}, "verified": None})
    [figure] = headline_figures([checked, unchecked, None])
    assert (figure.name, figure.values) == ("shroud.speedup", [1.5, 1.4, None])
    assert list(HEADLINES) == STUDIES


def test_a_row_has_one_readable_unit():
    for unit, value, shown in [("W", 5e4, "kW"), ("GWh", 5e-5, "kWh"), ("kWh", 5e7, "GWh")]:
        assert Figure("", "", "", unit, [value, None]).readable() == (
            [pytest.approx(50), None],
            shown,
        )


def test_a_changed_input_is_told_from_other_causes_of_another_key():
    first = {"key": "a", "numerics": {"wakes": 2}, "settings": {"layout": "/site/row.csv"}}

    def notes(other):
        return " ".join(comparison.hidden_differences(made_up(farm=first), made_up(farm=other)))

    assert notes(first) == ""
    assert "/site/row.csv" in notes(first | {"key": "b"})
    assert notes(first | {"key": "b", "settings": {"layout": "/site/other.csv"}}) == ""
    assert "row.csv" not in notes(first | {"key": "b", "search": {"window": 4}})
    format_1 = notes({"key": "b", "settings": first["settings"]})
    assert "numerics (wakes)" in format_1 and "row.csv" not in format_1


@pytest.mark.long
def test_values_share_their_work(command, tmp_path):
    arguments = "sweep", "config.yaml", "custom.search.budget", "2", "3", "--cores=2"
    result = command("meltemi", *arguments, cwd=make_case(tmp_path))
    assert result.returncode == 0, result.stderr
    assert len(calls(tmp_path)) == 4  # the baseline, and three designs

    with (tmp_path / "square.py").open("a") as script:
        script.write("# edited\n")
    command("meltemi", "run", "--set=custom.search.budget=2", "--cores=2", cwd=tmp_path)
    result = command("meltemi", "compare", "sweep/value_2", "results", cwd=tmp_path)
    assert f"look for a change in {tmp_path / 'square.py'}" in result.stdout


@pytest.mark.long
def test_a_stopped_sweep_carries_on_and_an_added_value_runs_alone(command, tmp_path):
    arguments = ["sweep", "config.yaml", START, "--cores=1", "1", "4"]
    (make_case(tmp_path) / "calls").touch()
    (tmp_path / "calls.hold").touch()
    program = Path(sys.executable).parent / "meltemi"
    with subprocess.Popen([program, *arguments], cwd=tmp_path) as sweep:
        while 4 not in calls(tmp_path) and sweep.poll() is None:
            time.sleep(0.1)
        sweep.send_signal(signal.SIGTERM)
    assert sweep.returncode and not (tmp_path / "sweep/sweep.csv").exists()
    (tmp_path / "calls.hold").unlink()
    assert command("meltemi", *arguments, cwd=tmp_path).returncode == 0
    assert len(calls(tmp_path)) == 5  # two for each value, and the one that was stopped

    (tmp_path / "sweep/sweep.csv").write_text("my notes")
    assert command("meltemi", *arguments, "2", cwd=tmp_path).returncode == 0
    assert len(calls(tmp_path)) == 7
    assert read_columns(tmp_path / "sweep/sweep.csv")[START].tolist() == [1, 4, 2]
    [kept] = tmp_path.glob("sweep/set-aside/*/sweep.csv")
    assert kept.read_text() == "my notes"
