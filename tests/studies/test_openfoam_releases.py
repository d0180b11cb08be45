"""Releases that are not at hand: the real simpleFoam, with another banner and an injected fault."""

import os

import pytest
from small_study import COARSE, summary

from meltemi.errors import InputError
from meltemi.flow.openfoam import programs
from meltemi.studies.planning import read_inputs
from meltemi.studies.settings import unresolved_settings

FOUNDATION = "Using: OpenFOAM-12 (see https://openfoam.org)"
FUTURE = "Using: OpenFOAM-v3012 (3012) - visit www.openfoam.com"
FATAL = "{{ printf -- '--> FOAM FATAL ERROR:\\n{}\\n'; exit 1; }}"
NO_SOURCES = "[ -e constant/fvOptions ] && " + FATAL.format("Unknown fvOption")
LOADED = {"shroud": {"disc": {}}}


@pytest.fixture
def install(tmp_path, monkeypatch):
    def put_first_on_path(banner, fault=""):
        (script := tmp_path / "other/simpleFoam").parent.mkdir()
        real = f"PATH='{os.environ['PATH']}' exec simpleFoam \"$@\""
        script.write_text(
            f"#!/bin/sh\n[ \"$1\" = -help ] && exec echo '{banner}'\n{fault}\n{real}\n"
        )
        script.chmod(0o755)
        monkeypatch.setenv("PATH", f"{script.parent}{os.pathsep}{os.environ['PATH']}")

    return put_first_on_path


def checked(settings):
    prepared = read_inputs(unresolved_settings(settings).resolved())
    prepared.check()
    return prepared


@pytest.mark.parametrize(
    ("banner", "name"),
    [
        (FOUNDATION, "OpenFOAM v12 of openfoam.org"),
        ("Using: OpenFOAM-dev (see https://openfoam.org)", "OpenFOAM dev of openfoam.org"),
        ("Using: OpenFOAM-6 (see www.OpenFOAM.org)", "OpenFOAM v6 of openfoam.org"),
        ("Using: OpenFOAM-site2 (2306) - visit www.openfoam.com", "OpenFOAM v2306"),
        ("Using: OpenFOAM-v1806 (see www.OpenFOAM.com)", "OpenFOAM v1806"),
    ],
)
def test_a_release_is_known_by_its_banner(banner, name, install):
    install(banner)
    assert programs.release().name == name


@pytest.mark.parametrize(
    ("banner", "fault", "settings", "cause"),
    [
        (FOUNDATION, "", LOADED, "v12 of openfoam.org"),
        (FOUNDATION, "", {"shroud": {"objective": "power"}}, "openfoam.org"),
        (FOUNDATION, "", {"shroud": {"ambient_turbulence_intensity": 0.05}}, "openfoam.org"),
        (FOUNDATION, "", {"shroud": {}, "blade": {}, "turbine": {}}, "openfoam.org"),
        (FOUNDATION, FATAL.format("no such keyword"), {"shroud": {}}, "no such keyword"),
        (FUTURE, NO_SOURCES, LOADED, "Unknown fvOption"),
        (FUTURE, "rm -f constant/fvOptions", LOADED, "ignored the force"),
    ],
)
def test_a_release_that_cannot_solve_the_flow_leaves_the_check_to_the_builtin_solver(
    banner, fault, settings, cause, install
):
    install(banner, fault)
    prepared = checked(settings)
    check = prepared.settings.shroud.verify
    assert (check.solver, check.mesh) == ("builtin", "fine")
    (said,) = [each for each in prepared.notes["shroud"] if "makes the final check" in each]
    assert cause in said


@pytest.mark.parametrize(
    ("banner", "fault", "settings"),
    [(FOUNDATION, NO_SOURCES, {"shroud": {}}), (FUTURE, "", LOADED)],
)
@pytest.mark.openfoam
def test_a_release_that_passes_its_trial_makes_the_check(banner, fault, settings, install):
    install(banner, fault)
    prepared = checked(settings)
    assert (prepared.settings.shroud.verify.solver, prepared.notes["shroud"]) == ("openfoam", [])


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"shroud": {"disc": {}, "solver": "openfoam"}}, "shroud.solver"),
        ({"shroud": {"disc": {}, "verify": {"solver": "openfoam"}}}, "shroud.verify.solver"),
        ({"rotor": {"cfd": {}}}, "rotor.cfd"),
    ],
)
def test_settings_that_ask_for_a_release_that_cannot_are_refused(settings, key, install):
    install(FOUNDATION)
    with pytest.raises(InputError, match=rf"^{key} .*openfoam\.org.*use openfoam\.com's"):
        checked(settings)


def test_a_build_without_mpi_is_refused_for_a_cluster_without_starting_tasks(install):
    install(FUTURE, FATAL.format("The dummy Pstream library cannot be used in parallel mode"))
    with pytest.raises(InputError, match=r"without MPI.*set rotor\.cfd\.tasks to 1"):
        read_inputs(unresolved_settings({"rotor": {"cfd": {}}})).make_trials(["rotor"], cores=None)


@pytest.mark.long
def test_a_run_tries_the_rotors_flow_before_any_job(install, command, tmp_path):
    install(FUTURE, FATAL.format("no such keyword"))
    (tmp_path / "config.yaml").write_text("rotor: {cfd: {}}")
    result = command("meltemi", "run", "--cores=1", cwd=tmp_path)
    assert result.returncode == 2
    assert "in a trial, simpleFoam failed (no such keyword)" in result.stderr
    assert not (tmp_path / "results/logs").exists()


@pytest.mark.long
def test_a_run_says_before_its_search_and_in_its_report_that_it_falls_back(
    install, command, tmp_path
):
    install(FOUNDATION, NO_SOURCES)
    shroud = f"objective: power, mesh: {COARSE}, verify: {{mesh: draft}}, search: {{budget: 2}}"
    (tmp_path / "config.yaml").write_text(f"shroud: {{{shroud}}}")
    result = command("meltemi", "run", "--cores=2", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith("OpenFOAM v12 of openfoam.org cannot solve this flow")
    assert summary(tmp_path / "results", "shroud")["verified"]["solver"] == "builtin"
    assert "makes the final check" in (tmp_path / "results/report.html").read_text()
