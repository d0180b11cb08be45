"""The step that reads the studies' results and writes the report."""

import io
from pathlib import Path

from ruamel.yaml import YAML

from meltemi.files import read_json, write_text
from meltemi.formats import paraview
from meltemi.formats.csv_files import read_columns
from meltemi.formats.profile import reread_profile
from meltemi.report import blade, custom, farm, noise, page, rotor, shroud, turbine
from meltemi.report.fields import Columns, ShownFlow
from meltemi.report.render import assembly_png
from meltemi.report.rotor_flow import Quads, ShownRun
from meltemi.report.style import house_style
from meltemi.report.verdict import Summary
from meltemi.studies.progress import INTERIM_REPORT
from meltemi.studies.shroud.designs import SENSITIVITY


def write(report_html: Path, studies: list[str], key: str) -> None:
    write_page(report_html, {name: report_html.parent / name for name in studies}, key)
    (report_html.parent / INTERIM_REPORT).unlink(missing_ok=True)


def write_page(path: Path, studies: dict[str, Path], key: str, notice: str | None = None) -> None:
    """`studies` gives each one's folder."""
    summaries = {name: read_json(folder / "summary.json") for name, folder in studies.items()}
    with house_style():
        chapters = [_CHAPTERS[name](studies[name], summaries[name]) for name in studies]
    settings, yaml = io.StringIO(), YAML(typ="safe", pure=True)
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.width = 100
    yaml.dump({name: summary["settings"] for name, summary in summaries.items()}, settings)
    versions = {name: at for each in summaries.values() for name, at in each["versions"].items()}
    write_text(path, page.html(chapters, settings.getvalue(), versions, key, notice))


def _shroud(folder: Path, summary: Summary) -> page.Chapter:
    flows = {name: _shown_flow(folder / name) for name in ("baseline", "best")}
    history, lattice = read_columns(folder / "history.csv"), read_columns(folder / "lattice.csv")
    walls = {name: folder / name / SENSITIVITY for name in flows}
    sensitivities = {name: read_columns(path) for name, path in walls.items() if path.exists()}
    return shroud.chapter(summary, flows, history, lattice, sensitivities)


def _shown_flow(folder: Path) -> ShownFlow:
    return ShownFlow(
        reread_profile(folder / "profile.csv"),
        paraview.read_mesh(folder / "mesh.vtu"),
        paraview.read_point_values(folder / "flow.vtu"),
        *(read_columns(folder / f"{name}.csv") for name in ("speedup", "wall", "residuals")),
    )


def _blade(folder: Path, summary: Summary) -> page.Chapter:
    tables = _tables(folder, "blade", "cp", "history", "polar")
    return blade.chapter(summary, tables, assembly_png(folder / "assembly.vtu"))


def _turbine(folder: Path, summary: Summary) -> page.Chapter:
    profiles = {
        name: reread_profile(folder / f"profiles/{name}.csv") for name in summary["shrouds"]
    }
    flow = paraview.read_mesh(folder / "mesh.vtu"), paraview.read_point_values(folder / "flow.vtu")
    tables = _tables(folder, "cp", "estimates", "loadings", "stations")
    return turbine.chapter(summary, tables, profiles, *flow)


def _rotor(folder: Path, summary: Summary) -> page.Chapter:
    runs = [
        ShownRun(
            record,
            _tables(own, "forces", "span", "sections", "wake"),
            *(Quads(*paraview.read_quads(own / f"{name}.vtu")) for name in ("blade", "cut")),
        )
        for record in summary["cfd_runs"]
        if (own := folder / "cfd" / record["name"]).joinpath("blade.vtu").exists()
    ]
    return rotor.chapter(summary, _tables(folder, "map", "power_curve", "stations", "loads"), runs)


def _noise(folder: Path, summary: Summary) -> page.Chapter:
    return noise.chapter(summary, _every_table(folder))


def _farm(folder: Path, summary: Summary) -> page.Chapter:
    tables = _every_table(folder, but=("yaw", "yaw_rounded"))
    return farm.chapter(summary, tables, paraview.read_grid(folder / "flow.vtu"))


def _custom(folder: Path, summary: Summary) -> page.Chapter:
    return custom.chapter(summary, read_columns(folder / "history.csv"))


def _every_table(folder: Path, but: tuple[str, ...] = ()) -> dict[str, Columns]:
    return _tables(folder, *{path.stem for path in folder.glob("[!.]*.csv")} - {*but})


def _tables(folder: Path, *names: str) -> dict[str, Columns]:
    return {name: read_columns(folder / f"{name}.csv") for name in names}


_CHAPTERS = {
    "shroud": _shroud,
    "blade": _blade,
    "turbine": _turbine,
    "rotor": _rotor,
    "noise": _noise,
    "farm": _farm,
    "custom": _custom,
}
