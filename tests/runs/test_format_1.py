"""The released commit's folders and its manual's script work with the present code."""

import json
import os
import re
import subprocess

import pytest
from released import RELEASED, RUNS, names_in

import meltemi
from meltemi.files import SHIPPED

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("format 1")]
COMMIT = "b3568b9"
CORRECTED = ("coupled",)  # docs/upgrading.md says how
SOLUTIONS = (
    *("*/work/searches/*/designs/[1-9]*/outcome.json", "*/work/baselines/*/outcome.json"),
    *(
        "shroud/work/flows/*/result.json",
        "turbine/work/*/loadings.json",
        "rotor/work/*/*/solved.json",
    ),
    *("noise/work/*.json", "farm/work/fit-*.json", "farm/work/*/*.npz"),
)


@pytest.fixture(scope="module")
def released_source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    archive = subprocess.run(
        ["git", "archive", COMMIT], cwd=SHIPPED, capture_output=True, check=True
    )
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    return folder / "src"


def ages_of(results):
    return {path: path.stat().st_mtime_ns for each in SOLUTIONS for path in results.glob(each)}


def assert_whole(results, name):
    present = names_in(results)
    for file, names in RELEASED["results"][name].items():
        assert set(names.split()) <= set(present[file]), file


def assert_holds(present, released, where=""):
    """Every released figure is there, and the same."""
    if where.endswith((".versions.meltemi", ".versions.builtin")):  # which wrote the summary
        assert present in (released, meltemi.__version__), where
        return
    if where.endswith(".notes"):
        assert set(released) <= set(present), where
        return
    if isinstance(released, list):
        present, released = dict(enumerate(present)), dict(enumerate(released))
        assert len(present) == len(released), where
    if not isinstance(released, dict):
        is_figure = isinstance(released, float)  # which may differ by round-off
        assert present == (pytest.approx(released, 1e-6, 1e-9) if is_figure else released), where
        return
    for key in released.keys() - {"seconds", "key", *CORRECTED}:
        assert_holds(present[key], released[key], f"{where}.{key}")


def numbers_in(text):
    """A large rotor's yield is now given in GWh."""
    text = re.sub(r"(\d+),(\d{3}) MWh", lambda at: f"{float('.'.join(at.groups())):.4g}", text)
    return re.findall(r"\d[\d.,]*\d|\d", text)


@pytest.mark.parametrize("name", RUNS)
def test_a_released_folder_is_reported_whole_and_continued_with_no_solution_repeated(
    name, released_source, command, tmp_path
):
    def run(*arguments, **variables):
        result = command("meltemi", *arguments, cwd=tmp_path, **variables)
        assert result.returncode == 0, result.stderr
        return result.stdout

    (tmp_path / "config.yaml").write_text(json.dumps(RUNS[name]["settings"]))
    for file, text in RUNS[name].get("files", {}).items():
        (tmp_path / file).write_text(text)
    path = os.pathsep.join([str(released_source), os.environ.get("PYTHONPATH", "")])
    run("run", PYTHONPATH=path)
    results, status = tmp_path / "results", run("status", PYTHONPATH=path)
    assert not list(results.rglob("*.receipt")), "the present code ran in the released one's place"
    summaries, ages = meltemi.read_results(results), ages_of(results)
    assert summaries.keys() == RUNS[name]["settings"].keys()
    # The turbine's text now gives one answer, and leaves its estimates to the report.
    assert set(numbers_in(status.partition("Turbine:")[0])) <= set(numbers_in(run("status")))

    pictures = (results / "report.html").read_text().count("<img")
    (results / "report.html").unlink()
    run("report")
    assert (results / "report-so-far.html").read_text().count("<img") == pictures

    run("run")
    assert ages_of(results) == ages
    assert_holds(meltemi.read_results(results), summaries)
    assert (results / "report.html").read_text().count("<img") >= pictures
    assert_whole(results, name)
    assert "Nothing to do" in run("run")

    larger = [f"--set={each}" for each in RUNS[name]["larger"]]
    run("run", *larger)
    assert ages.items() <= ages_of(results).items()
    assert len(list(results.glob("*/work/searches/*"))) == len(
        {at.parents[2] for at in ages if "designs" in at.parts}
    )
    assert_whole(results, name)

    run("run", "--out=new")
    assert_whole(tmp_path / "new", name)


def test_the_released_manuals_script_prints_the_same_figures(released_source, command, tmp_path):
    manual = (released_source.parent / "docs/python.md").read_text()
    script = manual.partition("```python")[2].partition("```")[0]

    def figures(name, **variables):
        (folder := tmp_path / name).mkdir()
        result = command("python", "-c", script, cwd=folder, **variables)
        assert result.returncode == 0, result.stderr
        return [float(line.split()[-1]) for line in result.stdout.splitlines()[:4]] + [
            meltemi.read_results(folder / "two-blades")["blade"]["cp_max"]
        ]

    released = figures("released", PYTHONPATH=str(released_source))
    assert not list(tmp_path.rglob("*.receipt")), "the present code ran in the released one's place"
    assert figures("present") == pytest.approx(released, rel=1e-3)
