"""Snakemake's own options, and so each of its internals that meltemi uses."""

import json
import shutil
import sys
from pathlib import Path

import pytest
from in_process import bowl_in
from small_study import running, wait_for

import meltemi
from meltemi.files import SHIPPED
from meltemi.formats.csv_files import read_columns

pytestmark = pytest.mark.xdist_group("snakemake")


@pytest.fixture(scope="module")
def study(tmp_path_factory, command):
    folder = tmp_path_factory.mktemp("options")
    (folder / "config.yaml").write_text(json.dumps(bowl_in(folder, 2, search={"window": 2})))

    def snakemake(*options):
        return command("snakemake", "-s", SHIPPED / "Snakefile", "--cores=2", *options, cwd=folder)

    first = snakemake("--jobs=2")  # which is no cluster
    assert first.returncode == 0, first.stderr
    return folder, snakemake


@pytest.mark.parametrize(
    ("options", "offset"),
    [
        (["--forcerun", "search_evaluate"], 100),
        pytest.param(["--forcerun", "custom_baseline"], 200, marks=pytest.mark.long),
        (["--forceall"], 300),
    ],
)
def test_forcing_reaches_every_design_and_the_report(options, offset, study):
    folder, snakemake = study
    (folder / "offset").write_text(str(offset))
    result = snakemake(*options)
    assert result.returncode == 0, result.stderr
    values = read_columns(folder / "results/custom/history.csv")["objective"]
    assert values == pytest.approx([offset, offset], abs=1)
    best = meltemi.read_results(folder / "results")["custom"]["best"]["objective"]
    assert f"{best:.6g}" in (folder / "results/report.html").read_text()


def test_looking_changes_no_file_and_is_allowed_beside_a_run(study, tmp_path, command):
    (tmp_path / "config.yaml").write_text(json.dumps(bowl_in(tmp_path, 500)))
    shutil.copytree(study[0] / "results", tmp_path / "results")
    with running(tmp_path, "--cores=1"):
        wait_for(lambda: any(tmp_path.glob("results/custom/work/searches/*/designs/3")))
        graph = command(
            "meltemi", "run", "--set=custom.search.budget=2", "--", "--dag", cwd=tmp_path
        )
    assert graph.stdout.startswith("digraph")
    assert graph.stdout.count("search_evaluate") == 2

    folder, snakemake = study
    summary = (folder / "results/custom/summary.json").read_bytes()
    table = snakemake("--summary", "--config", "custom={search: {budget: 3}}").stdout
    plans = {
        row.split("\t")[0].partition("/designs/")[2] or row.split("\t")[0]: row
        for row in table.splitlines()
    }
    assert "no update" in plans["2/outcome.json"]
    assert all("update pending" in plans[name] for name in ("3/outcome.json", "custom/history.csv"))
    assert (folder / "results/custom/summary.json").read_bytes() == summary


@pytest.mark.long
def test_with_a_job_for_each_design_none_is_run_after_convergence(tmp_path, command):
    settings = bowl_in(tmp_path, 200, search={"window": 2, "tolerance": 0.5})
    (tmp_path / "offset").write_text("1")
    (tmp_path / "config.yaml").write_text(json.dumps(settings))
    result = command("meltemi", "run", "--cores=2", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    summary = meltemi.read_results(tmp_path / "results")["custom"]
    assert summary["stop_reason"] == "converged"
    logs = list(tmp_path.glob("results/logs/**/evaluate-*.log"))
    assert summary["evaluations"] == len(logs) == 37  # three rounds of twelve, and one in flight
    assert "Nothing to do" in command("meltemi", "run", cwd=tmp_path).stdout


def test_snakemakes_report_never_takes_the_place_of_ours(study):
    folder, snakemake = study
    ours, refused = (folder / "results/report.html").read_bytes(), snakemake("--report")
    assert refused.returncode == 2
    assert "--report workflow.html" in refused.stderr
    assert snakemake("--report", "workflow.html").returncode == 0
    assert "report.html" in (folder / "results/workflow.html").read_text()
    assert (folder / "results/report.html").read_bytes() == ours


def test_deleting_all_output_leaves_only_logs_and_the_users_own(study, tmp_path, command):
    shutil.copytree(study[0], tmp_path, dirs_exist_ok=True)
    results = tmp_path / "results"
    (results / "custom/mine.txt").write_text("mine")
    (results / "custom/history.csv").write_text("edited")
    result = command("meltemi", "run", "--cores=2", "--", "--delete-all-output", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert [path.name for path in results.glob("custom/**/*") if path.is_file()] == ["mine.txt"]
    assert [path.read_text() for path in results.glob("set-aside/*/custom/*")] == ["edited"]
    assert not (results / "report.html").exists()


@pytest.mark.long
@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        (["--executor=touch"], "judged by their contents"),
        (["--immediate-submit", "--notemp"], "leave it out"),
        (["--snakefile=host.smk"], "a rule whose shell command is `meltemi run"),
    ],
)
def test_what_snakemake_offers_to_no_effect_is_refused_with_a_remedy(options, remedy, study):
    folder, snakemake = study
    module = f"module m:\n    snakefile: '{SHIPPED}/Snakefile'\n\nuse rule * from m\n"
    (folder / "host.smk").write_text(module)
    result = snakemake(*options)
    assert (result.returncode, remedy in result.stderr) == (2, True), result.stderr


@pytest.mark.long
def test_a_sites_deployment_method_is_said_to_have_no_effect(study):
    result = study[1]("--software-deployment-method=apptainer", "--forcerun=report")
    assert result.returncode == 0, result.stderr
    assert "No rule names a container" in result.stdout


@pytest.mark.long
def test_another_workflow_can_run_a_study_in_a_rule(tmp_path, command):
    (tmp_path / "study.yaml").write_text(json.dumps(bowl_in(tmp_path, 1)))
    run = f"{Path(sys.executable).with_name('meltemi')} run study.yaml --out study"
    (tmp_path / "Snakefile").write_text(
        f"rule:\n    output: 'study/report.html'\n    shell: '{run}'\n"
    )
    result = command("snakemake", "--cores=2", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert meltemi.read_results(tmp_path / "study")["custom"]["evaluations"] == 1


def test_a_report_that_is_cut_short_is_made_again(study, command):
    page = study[0] / "results/report.html"
    page.write_bytes(page.read_bytes()[:5000])
    result = command("meltemi", "run", cwd=study[0])
    assert "made again: report.html" in result.stdout
    assert page.read_text().rstrip().endswith("</html>")
    assert result.stderr == ""


@pytest.mark.long
def test_a_folder_that_is_moved_during_its_run_is_said_to_be_and_carries_on(tmp_path, command):
    (tmp_path / "config.yaml").write_text(json.dumps(bowl_in(tmp_path, 500)))
    with running(tmp_path, "--cores=1") as run:
        wait_for(lambda: any(tmp_path.glob("results/custom/work/searches/*/designs/2")))
        (tmp_path / "results").rename(tmp_path / "moved")
        assert run.wait() == 1
    said = (tmp_path / "said.txt").read_text()
    assert "results was moved or deleted during the run" in said
    assert "Traceback" not in said
    again = command("meltemi", "run", "--out=moved", "--set=custom.search.budget=2", cwd=tmp_path)
    assert again.returncode == 0, again.stderr


def test_a_users_own_folder_is_refused_with_status_2_before_any_job(tmp_path, command):
    (tmp_path / "config.yaml").write_text(json.dumps(bowl_in(tmp_path)))
    (tmp_path / "custom").mkdir()
    (tmp_path / "custom/history.csv").write_text("mine")
    result = command("meltemi", "run", "--out", ".", cwd=tmp_path)
    assert (result.returncode, "was not made by meltemi" in result.stderr) == (2, True)
    assert [path.read_text() for path in tmp_path.glob("custom/**/*")] == ["mine"]
