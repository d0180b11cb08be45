import runpy

import pytest

from meltemi.errors import InputError
from meltemi.files import SHIPPED
from meltemi.notes import collecting_notes
from meltemi.studies.planning import read_inputs
from meltemi.studies.settings import load_settings, shroud_of_command

ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))
TYPED = """\
shroud:
  wind_speed_m_s: 6.5  # in Århus
  mesh: draft
  profile: baseline
  search:
    method: de
rotor:
  turbine: iea15mw
blade:
  tip_speed_ratios: [4, 5.5]
"""
RETYPED = {
    "UTF-16": TYPED.encode("utf-16"),
    "byte-order mark and CRLF": TYPED.replace("\n", "\r\n").encode("utf-8-sig"),
    "code page": TYPED.encode("cp1252"),
    "tabs": TYPED.replace("  ", "\t").replace(": ", ":\t").encode(),
    "capitals": TYPED.upper().encode(),
    "decimal comma": TYPED.replace("6.5", "6,5").encode(),
    "no spaces in a list": TYPED.replace("4, ", "4,").encode(),
}


@pytest.fixture
def loaded(tmp_path):
    def load(text, *assignments):
        (path := tmp_path / "mine.yaml").write_text(text)
        return load_settings(path, assignments)

    return load


def test_exponents_are_numbers(loaded):
    settings = loaded("blade: {reynolds: 3e6, search: {budget: 1e3}}", "shroud.viscosity_m2_s=2e-5")
    assert (settings.blade.reynolds, settings.blade.search.budget) == (3_000_000, 1000)
    assert settings.shroud.viscosity_m2_s == 0.00002


@pytest.mark.parametrize("form", RETYPED)
def test_settings_read_the_same_however_they_were_typed(form, loaded, tmp_path):
    (path := tmp_path / "other.yaml").write_bytes(RETYPED[form])
    found = load_settings(path, ["shroud.search.budget=9"])
    assert found == loaded(TYPED, "shroud.search.budget=9")
    assert (found.shroud.wind_speed_m_s, found.rotor.turbine) == (6.5, "iea15mw")


def test_a_bare_section_is_the_standard_problem_and_runs_no_other_study(loaded):
    assert loaded("shroud:") == loaded("shroud: {}")
    assert loaded("shroud:").blade is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("shroud: {serch: {}}", "mine.yaml: shroud.serch is not a setting; did you mean search?"),
        ("shrod: {}", "shrod is not a setting; did you mean shroud?"),
        (
            "shroud: {verify: {mseh: fine}}",
            "shroud.verify.mseh is not a setting; did you mean mesh?",
        ),
        (
            "shroud: {profile: {chord: 2}}",
            "shroud.profile.chord is not a setting; did you mean chord_m?",
        ),
        (
            "shroud: {wind_speed_m_s: -6}",
            "shroud.wind_speed_m_s is -6, but should be greater than 0",
        ),
        ("shroud: {wind_speed_m_s: .nan}", "shroud.wind_speed_m_s is nan, but"),
        (
            "shroud: {search: {budget: 0}}",
            "shroud.search.budget is 0, but should be greater than or",
        ),
        ("shroud: {search: {budget: true}}", "shroud.search.budget cannot be true"),
        ("shroud: {search: 10}", "shroud.search is 10, but must be false, or a section"),
        ("shroud: {mesh: coarse}", "shroud.mesh is 'coarse', but should be 'draft', 'standard' or"),
        ("shroud: {verify: fine}", "shroud.verify is 'fine', but must be false, or a section"),
        ("shroud: {lattice: {rows: 4}}", "shroud.lattice.degree_r is too high for 4 points"),
        (
            "shroud: {bounds_m: {r_1_1: [3, 2]}}",
            "shroud.bounds_m.r_1_1 is [3, 2], but must be [low,",
        ),
        ("shroud: {objective: published_cost, centre_body: {}}", "knows no centre_body"),
        ("shroud: {objective: power, disc: {thrust_coefficient: 0, bounds: [0, 1]}}", "no power"),
        ("shroud: {}\nblade: {speedup: 1.5}", "blade.speedup comes from the shroud"),
        ("shroud:\n  mesh: draft\n  mesh: fine", "line 3: is not valid YAML (found duplicate key"),
        ("shroud:\n\tmesh: draft\n  solver: builtin", "line 2: is indented with a tab, and"),
        ("shroud: {wind_speed_m_s: 6,5}", "line 1: 6,5 could be one number or two"),
        ("blade:\n  tip_speed_ratios: [4,5, 6]", "line 2: 4,5 could be one number or two"),
        ("shroud:\n  search:\n    budget: 1,500", "budget is 1,500, whose comma could part"),
        ("blade: {tip_speed_ratios: [4, true]}", "blade.tip_speed_ratios cannot be true"),
        ("shroud: {mesh: fine, Mesh: draft}", "shroud.mesh is given twice"),
        (
            "shroud: {mesh: {layer_growth: 1.05, wall_spacing: 1e-3, near_size: 4e-3}}",
            "the limit is 1,000,000",
        ),
        ("shroud: " + "[" * 3000, "is nested over 50 deep"),
        ("shroud: &own [*own]", "line 1: its aliases stand for over"),
        (ALIASES, "its aliases stand for over"),
        ("# remark\n" * 20_000, "has over 100,000 characters"),
        ("", "names no study"),
        ("- shroud", "must hold sections"),
    ],
    ids=lambda text: text[:40],
)
def test_bad_settings_are_refused_with_key_and_remedy(loaded, text, message):
    with pytest.raises(InputError) as refusal:
        loaded(text)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("shroud: {profile: gone.csv}", "gone.csv: cannot be read"),
        ("shroud: {profile: {leading_edge_m: [1, 3]}}", "shroud.profile: .*misses the rotor plane"),
        ("shroud: {limits: {max_volume_ratio: 0.1}}", "no shape .* shroud.limits.max_volume_ratio"),
        ("shroud: {bounds_m: {x_1_1: [0, 1]}}", "x_1_1 is not a variable"),
        ("shroud: {viscosity_m2_s: 1.5}", "Reynolds number"),
        ("custom: {command: [no-such], variables: {a: {bounds: [0, 1]}}}", "neither on PATH"),
        (
            "custom: {command: [sh, a.sh], variables: {a: {bounds: [0, 1]}}}",
            "add it to custom.files",
        ),
        ("custom: {command: [sh], files: [x], variables: {a: {bounds: [0, 1]}}}", "x does not"),
        ("blade: {airfoil: rg155}", "blade.airfoil: .*did you mean"),
    ],
)
def test_impossible_studies_are_refused_before_any_job(loaded, text, message):
    with pytest.raises(InputError, match=message):
        read_inputs(loaded(text)).check()


def test_paths_are_relative_to_the_file_but_in_set_to_the_current_folder(
    loaded, tmp_path, monkeypatch
):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(elsewhere)
    settings = loaded("shroud: {profile: a.csv}\nblade: {airfoil: b.dat}")
    assert settings.shroud.profile == str(tmp_path / "a.csv")
    assert settings.blade.airfoil == str(tmp_path / "b.dat")
    assert loaded("shroud: {}", "shroud.profile=a.csv").shroud.profile == str(elsewhere / "a.csv")


def test_a_bad_assignment_is_blamed_on_set(loaded):
    with pytest.raises(InputError, match=r"^--set: shroud\.serch is not a setting"):
        loaded("shroud: {}", "shroud.serch.budget=3")


def test_an_assignment_that_drops_a_file_says_so(loaded, capsys):
    loaded("shroud: {profile: {airfoil: e423}}", "shroud.profile.angle_deg=8")
    assert not capsys.readouterr().err
    loaded("shroud: {profile: duct.csv}", "shroud.profile.angle_deg=8")
    assert "the whole of shroud.profile, which was 'duct.csv'" in capsys.readouterr().err


def test_one_flow_names_the_assignments_that_it_does_not_use():
    assignments = ["shroud.wind_speed_m_s=8", "shroud.search.budget=3", "blade.blades=2"]
    with collecting_notes() as notes:
        shroud_of_command("baseline", {}, assignments)
    assert [text.split()[1] for text in notes] == ["shroud.search.budget", "blade.blades"]


@pytest.mark.parametrize(
    ("search", "unused"),
    [
        ("population: 9, tolerance: 0.1", "population"),
        ("population: 9, tolerance: 0.1, method: de", "tolerance"),
    ],
)
def test_a_setting_that_the_searchs_method_does_not_use_is_noted(loaded, search, unused):
    case = "custom: {command: [sh], variables: {a: {bounds: [0, 1]}}, search: {" + search + "}}"
    [note] = read_inputs(loaded(case)).notes["custom"]
    assert note.startswith(f"custom.search.{unused} has no effect")


@pytest.mark.parametrize(
    ("shroud", "others", "unused"),
    [
        ("search: {population: 9}", "", "search.population"),
        ("envelope: {radius_m: 1, length_m: 1}, search: {keep_fields: all}", "", "search.keep"),
        ("material: {skin_m: 0.003}", "", "material"),
        ("disc: {bounds: [0.5, 1]}", "", "disc.bounds"),
        ("search: false, verify: {reynolds_factors: [2]}", "blade:\nturbine:", "verify.reynolds"),
        ("search: false, mesh: draft, verify: {mesh: fine}", "blade:\nturbine:", "verify.mesh"),
    ],
)
def test_a_shrouds_setting_without_effect_is_noted(loaded, shroud, others, unused):
    [note] = read_inputs(loaded(f"shroud: {{{shroud}}}\n{others}")).notes["shroud"]
    assert note.startswith(f"shroud.{unused}")


def test_the_standard_case_shows_the_defaults(loaded):
    shown = load_settings(
        SHIPPED / "cases/shroud-standard.yaml", ["shroud.limits.max_volume_ratio=null"]
    )
    assert shown == loaded("{shroud: {}, blade: {}}")


@pytest.mark.parametrize(
    "case", sorted((SHIPPED / "cases").glob("*.yaml")), ids=lambda path: path.name
)
def test_every_shipped_case_is_ready_to_run(case):
    settings = load_settings(case)
    needs_it = bool(settings.shroud or (settings.rotor and settings.rotor.cfd))
    assert ("openfoam" in read_inputs(settings).check()) == needs_it


def test_the_schema_and_the_reference_page_are_current():
    for path, text in runpy.run_path(SHIPPED / "docs" / "generate.py")["generated"]().items():
        assert path.read_text(encoding="utf-8") == text, "run make docs"


def test_the_workflow_loads_no_studys_heavy_libraries(command):
    # A cluster's every job reads the Snakefile twice.
    code = "import sys, meltemi.workflow.session, meltemi.studies.planning; print(*sys.modules)"
    modules = set(command("python", "-c", code).stdout.split())
    assert "snakemake" in modules
    assert not modules & {"foamlib", "gmsh", "matplotlib", "numba", "pyvista", "scipy"}
