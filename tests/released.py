"""What has been released, and the names that a results folder holds."""

import csv
import json
from pathlib import Path

import meshio
import yaml

RELEASED = yaml.safe_load(Path(__file__).with_name("released.yaml").read_text())
ADDED = yaml.safe_load(Path(__file__).with_name("released_0_2.yaml").read_text())
RUNS = yaml.safe_load(Path(__file__).with_name("released_studies.yaml").read_text())


def names_in(results):
    """Each result file's keys, columns or fields. Work, logs and hidden files are not results."""
    files = (path.relative_to(results) for path in sorted(results.rglob("*")) if path.is_file())
    return {
        str(file): [name.replace(" ", "_") for name in dict.fromkeys(_names(results / file))]
        for file in files
        if (len(file.parts) > 1 or file.suffix == ".html")
        and not any(part in ("work", "logs") or part.startswith(".") for part in file.parts)
    }


def _names(path):
    if path.name == "summary.json":
        return _keys(json.loads(path.read_text()) | {"settings": None})
    if path.suffix == ".csv":
        return next(csv.reader(path.read_text().splitlines()))
    if path.suffix == ".vtu":
        stored = meshio.vtu.read(path)
        return [*stored.point_data, *stored.cell_data]
    return []


def _keys(value, prefix=""):
    if isinstance(value, list):
        return [key for item in value for key in _keys(item, prefix)]
    if not isinstance(value, dict):
        return []
    return [
        key
        for name, inner in value.items()
        for key in _keys(inner, f"{prefix}{name}.") or [prefix + name]
    ]
