"""Whatever happens to a run, the same command carries on, and ends as an unbroken run would."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from small_study import (
    COARSE,
    OUTCOMES,
    SMALL,
    designs_of,
    have_ended,
    running,
    solutions_of,
    wait_for,
)

pytestmark = pytest.mark.xdist_group("resuming")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "config.yaml").write_text(SMALL)
    return tmp_path


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory, command):
    folder = tmp_path_factory.mktemp("unbroken")
    (folder / "config.yaml").write_text(SMALL)
    result = command("meltemi", "run", "--cores", 1, cwd=folder)
    assert result.returncode == 0, result.stderr
    return folder / "results"


def exists(folder, pattern):
    return lambda: any((folder / "results").glob(pattern))


def test_killed_at_six_moments_a_study_ends_the_same_and_repeats_no_solution(
    folder, unbroken, command
):
    results, finished = folder / "results", {}
    design = OUTCOMES.replace("designs/*", "designs/{}")
    for moment, send, number in [
        ("shroud/work/flows/*/mesh.vtu", os.killpg, signal.SIGKILL),
        ("shroud/work/flows/*/result.json", os.killpg, signal.SIGKILL),
        (design.format(1), os.killpg, signal.SIGINT),
        (design.format(3), os.kill, signal.SIGKILL),
        (design.format(5), os.kill, signal.SIGTERM),
        ("shroud/best/mesh.vtu", os.killpg, signal.SIGKILL),
    ]:
        with running(folder, "--cores", 2) as run:
            wait_for(exists(folder, moment))
            jobs = run.children(recursive=True)
            send(run.pid, number)
            seen = solutions_of(results)
            assert run.wait() != 0
            wait_for(lambda: have_ended(jobs))  # noqa: B023
        assert "Traceback" not in (folder / "said.txt").read_text()
        assert not (results / "report.html").exists()
        finished = solutions_of(results) | seen | finished
        assert finished == solutions_of(results)

    assert "The run has stopped" in command("meltemi", "status", results).stdout
    assert command("meltemi", "run", cwd=folder).returncode == 0
    assert finished == solutions_of(results)
    assert designs_of(results) == designs_of(unbroken)
    assert (results / "report.html").exists()


def test_a_live_run_refuses_a_second_and_can_be_reported_on(folder, command):
    results = folder / "results"
    with running(folder, "--cores", 1, "--set=shroud.search={budget: 500, tolerance: 0}") as run:
        wait_for(exists(folder, "run.json"))
        second = command("meltemi", "run", cwd=folder)
        assert second.returncode == 1
        assert f"in use by another run (process {run.pid} on" in second.stderr
        wait_for(exists(folder, OUTCOMES.replace("designs/*", "designs/2")))
        status, report = (command("meltemi", name, results) for name in ("status", "report"))
        assert run.poll() is None
    assert "/500 designs, best speedup" in status.stdout
    assert "It is running" in status.stdout
    assert report.returncode == 0, report.stderr
    page = (results / "report-so-far.html").read_text()
    assert page.index("This run is unfinished") < page.index("Shroud: ") < page.index("<img")
    assert not (results / "shroud/summary.json").exists()


@pytest.mark.parametrize("victim", [pytest.param("loop", marks=pytest.mark.long), "worker"])
def test_a_search_whose_loop_or_worker_is_killed_stops_with_no_worker_left(
    victim, folder, unbroken
):
    shutil.copytree(unbroken, folder / "results")
    longer = "--set=shroud.search.budget=500", "--set=shroud.search.tolerance=0"
    with running(folder, "--cores", 2, *longer) as run:
        wait_for(exists(folder, "shroud/work/searches/*/designs/7/proposal.json"))
        jobs = [each for each in run.children(recursive=True) if each.cmdline()[1:2] == ["-m"]]
        [loop] = [each for each in jobs if each.parent() not in jobs]
        workers = [each for each in jobs if each != loop]
        assert len(workers) == 2
        (loop if victim == "loop" else workers[0]).kill()
        assert run.wait() == 1
        wait_for(lambda: have_ended(jobs), patience_s=20)
    assert "was killed" in (folder / "said.txt").read_text()


@pytest.mark.long
def test_a_converged_search_ignores_a_larger_budget_and_goes_on_at_a_lower_tolerance(
    folder, unbroken, command
):
    results = shutil.copytree(unbroken, folder / "results")

    def run(budget, tolerance):
        changes = f"budget={budget}", f"tolerance={tolerance}"
        result = command(
            "meltemi", "run", *(f"--set=shroud.search.{c}" for c in changes), cwd=folder
        )
        assert result.returncode == 0, result.stderr
        return json.loads((results / "shroud/summary.json").read_text()), result.stdout

    first, said = run(60, 0.01)
    count, solutions = first["evaluations"], solutions_of(results)
    assert first["stop_reason"] == "converged" and first["optimality"] < 0.01
    assert count == len(designs_of(results)) < 60
    assert f"{count}/60 designs, converged" in said
    assert "The search has converged" in (results / "report.html").read_text()

    selections = {path: path.stat().st_mtime_ns for path in results.rglob("selection.json")}
    assert "changes nothing" in " ".join(run(90, 0.01)[1].split())
    assert solutions_of(results) == solutions
    assert selections == {path: path.stat().st_mtime_ns for path in results.rglob("selection.json")}

    further = run(count + 2, 0)[0]
    assert (further["stop_reason"], further["evaluations"]) == ("budget", count + 2)
    assert solutions.items() < solutions_of(results).items()


@pytest.mark.parametrize("victim", ["run", "job"])
def test_no_solver_outlives_its_run_or_its_job(victim, folder, faulty_simplefoam):
    (folder / "config.yaml").write_text(
        f"shroud: {{solver: openfoam, mesh: {COARSE}, verify: false}}"
    )
    note = folder / "solver"
    path = faulty_simplefoam(f"echo $$ > '{note}.new'; mv '{note}.new' '{note}'; exec sleep 900")
    with running(folder, PATH=path) as run:
        wait_for(note.exists)
        solver = psutil.Process(int(note.read_text()))
        (run if victim == "run" else solver.parent()).kill()
        wait_for(lambda: have_ended([solver]))
        assert run.wait() != 0
    assert not solutions_of(folder / "results")


@pytest.mark.long
def test_after_a_full_disk_the_same_command_carries_on(folder, unbroken):
    # A real disk, of a few megabytes and seen by this shell alone, filled as design 2 is proposed.
    meltemi = shlex.quote(str(Path(sys.executable).with_name("meltemi")))
    script = f"""
        mkdir disk; mount -t tmpfs -o size=64m tmpfs disk
        {meltemi} run --out disk/results --cores 1 2> full.txt &
        until ls disk/results/shroud/work/searches/*/designs/1/outcome.json; do
            kill -0 $!; sleep 0.05
        done
        cat /dev/zero > disk/ballast || true
        wait $! && exit 1
        {meltemi} run --out disk/results 2> still-full.txt && exit 1
        rm disk/ballast
        {meltemi} run --out disk/results
        cp -r disk/results results
    """
    result = subprocess.run(
        ["unshare", "--map-root-user", "--mount", "sh", "-ec", script],
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr[-2000:]
    for name in ("full.txt", "still-full.txt"):
        assert "make room" in (folder / name).read_text()
        assert "Traceback" not in (folder / name).read_text()
    assert designs_of(folder / "results") == designs_of(unbroken)


def test_changed_settings_start_afresh_and_the_old_work_is_there_to_return_to(
    folder, unbroken, command
):
    results = shutil.copytree(unbroken, folder / "results")
    old = solutions_of(results)
    changes = ["wind_speed_m_s=9", "search.budget=2", "search.keep_fields=all"]
    windier = command("meltemi", "run", *(f"--set=shroud.{each}" for each in changes), cwd=folder)
    assert windier.returncode == 0, windier.stderr
    both = solutions_of(results)
    assert len(both) == len(old) + 3
    assert all(path.with_name("flow.vtu").exists() for path in both.keys() - old.keys())
    summary = json.loads((results / "shroud/summary.json").read_text())
    assert summary["settings"]["wind_speed_m_s"] == 9
    assert "a wind of 9 m/s" in (results / "report.html").read_text()

    assert command("meltemi", "run", cwd=folder).returncode == 0
    assert solutions_of(results) == both
    assert designs_of(results) == designs_of(unbroken)
    assert "a wind of 6 m/s" in (results / "report.html").read_text()
