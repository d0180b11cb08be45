"""The curves of a DXF drawing, as points in metres, with notes on all that is left out."""

import io
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.formats.table import MOST_ROWS
from meltemi.formats.text import MOST_BYTES, read_text
from meltemi.geometry import loops

# Each unit's $INSUNITS code, and its length in metres.
_UNITS = {"in": (1, 0.0254), "ft": (2, 0.3048), "mm": (4, 0.001), "cm": (5, 0.01), "m": (6, 1.0)}
_CURVES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE", "SPLINE"}
_CHAIN_DOTTED = "CENTER", "CENTRE", "AXIS", "DASHDOT", "ISO04", "ISO08", "ISO10"
_STEP_DEG, _STRAIGHT_PIECES = 2.0, 8
_DEEPEST_BLOCK = 20
_MOST_POINTS = 10 * MOST_ROWS


@dataclass(frozen=True)
class Curve:
    points_m: FloatArray
    layer: str
    is_chain_dotted: bool  # by its line type or its layer's name, as a centre line is


def read_curves(path: Path, layer: str | None, units: str | None) -> tuple[list[Curve], list[str]]:
    """Reads the curves in model space, on one layer or on all that are shown; and notes."""
    binary, text = _content(path)
    try:
        return _curves(
            _document(path, text), b"$INSUNITS" in binary or "$INSUNITS" in text, layer, units
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # ezdxf raises errors of many kinds on a damaged file
        cause = " ".join(str(error).split())[:100] or "it ends early"
        raise InputError(f"{path}: is not a sound DXF drawing ({cause}); export it again") from None


def _content(path: Path) -> tuple[bytes, str]:
    """A binary drawing's bytes, or else a drawing's text."""
    try:
        with path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
    except OSError:
        raw = b""  # `read_text` gives the cause
    if raw.startswith(b"AC10"):
        raise InputError(f"{path}: is a DWG drawing, which cannot be read; export it as DXF")
    is_binary = raw.startswith(b"AutoCAD Binary DXF") and len(raw) <= MOST_BYTES
    if is_binary:
        return raw, ""
    return b"", "\n".join(map(str.rstrip, read_text(path).strip().split("\n"))) + "\n"


def _document(path: Path, text: str) -> Any:
    from ezdxf.filemanagement import read, readfile

    return read(io.StringIO(text)) if text else readfile(path)


def _curves(
    document: Any, has_units: bool, chosen: str | None, units: str | None
) -> tuple[list[Curve], list[str]]:
    unused = Counter[str]()
    entities = list(islice(_exploded(document.modelspace(), "0", 0, unused), MOST_ROWS + 1))
    if len(entities) > MOST_ROWS:
        raise InputError(f"has over {MOST_ROWS:,} entities; export the duct's section alone")
    layers = {each.dxf.name.lower(): each for each in document.layers}
    drawn: list[tuple[Any, str, bool]] = []
    for entity, layer in entities:
        entry = layers.get(layer.lower())
        is_hidden = entry is not None and (entry.is_off() or entry.is_frozen())
        if entity.dxftype() == "INSERT":
            continue
        if not _is_curve(entity):
            unused[entity.dxftype()] += 1
        elif entity.dxf.invisible or (is_hidden and chosen is None):
            unused[f"hidden on layer {layer}"] += 1
        elif chosen is not None and layer.lower() != chosen.lower():
            unused[f"on layer {layer}"] += 1
        else:
            style = entity.dxf.linetype
            style = (
                entry.dxf.linetype if entry is not None and style.upper() == "BYLAYER" else style
            )
            drawn.append(
                (entity, layer, any(at in f"{style} {layer}".upper() for at in _CHAIN_DOTTED))
            )
    unused["in paper space"] = sum(
        entity.dxftype() != "VIEWPORT"
        for page in document.layouts
        if not page.is_modelspace
        for entity in page
    )
    left_out = ", ".join(f"{count} {what}" for what, count in sorted(unused.items()) if count)
    if not drawn:
        raise InputError(
            f"has no line, arc, polyline or spline {f'on layer {chosen}' if chosen else 'to read'}"
            f" (it holds {left_out or 'nothing'}); draw the section in model space"
            + (", or name its layer" if unused else "")
        )
    # ezdxf supplies metres where a file has no such variable.
    scale_m, notes = _scale_m(document.header.get("$INSUNITS", 0) if has_units else 0, units)
    if left_out:
        notes.append(f"These entities were not used: {left_out}.")
    if any(getattr(entity, "has_width", False) for entity, *_ in drawn):
        notes.append("The width of its polylines was not used.")
    return _flattened(drawn, scale_m), notes


def _exploded(
    entities: Iterable[Any], outer_layer: str, depth: int, unused: Counter[str]
) -> Iterator[tuple[Any, str]]:
    """Each entity and its layer. A block's entities on layer 0 take the layer of its insert."""
    if depth > _DEEPEST_BLOCK:
        raise InputError(f"nests blocks over {_DEEPEST_BLOCK} deep; explode them")
    for entity in entities:
        own = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
        layer = outer_layer if own == "0" else own
        if entity.dxftype() != "INSERT":
            yield entity, layer
            continue
        for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
            yield insert, layer  # so that empty blocks count toward the limit too
            inner = insert.virtual_entities(
                skipped_entity_callback=lambda skipped, _: unused.update([skipped.dxftype()])
            )
            yield from _exploded([*inner, *insert.attribs], layer, depth + 1, unused)


def _is_curve(entity: Any) -> bool:
    is_mesh = entity.dxftype() == "POLYLINE" and (
        entity.is_polygon_mesh or entity.is_poly_face_mesh
    )
    return entity.dxftype() in _CURVES and not is_mesh


def _scale_m(code: int, units: str | None) -> tuple[float, list[str]]:
    declared = next((name for name, (own, _) in _UNITS.items() if own == code), None)
    if (used := units or declared) is None:
        raise InputError(
            f"declares no unit among {', '.join(_UNITS)} ($INSUNITS is {code}); name it in "
            "shroud.profile, as {line: FILE, gauge_m: THICKNESS, units: mm} for a sheet or "
            "{loop: FILE, units: mm} for a solid"
        )
    if declared and declared != used:
        return _UNITS[used][1], [
            f"It declares {declared}, but was read in {used}, as `units` says."
        ]
    return _UNITS[used][1], [] if used == "m" else [f"Its lengths were converted from {used} to m."]


def _flattened(drawn: list[tuple[Any, str, bool]], scale_m: float) -> list[Curve]:
    paths = [_path_of(entity) for entity, *_ in drawn]
    # A polygon is smoothed as a table is. Beside arcs or splines a straight line is meant as such,
    # and points along it keep it straight.
    straight_pieces = _STRAIGHT_PIECES if any(path.has_curves for path in paths) else 1
    curves, heights, count = [], [], 0
    for path, (_, layer, is_chain_dotted) in zip(paths, drawn, strict=True):
        points = [np.array([path.start.xyz])]
        for command in path.commands():
            # A command is a line's end, or a Bézier curve's end and then its inner control points.
            end, *inner = (each.xyz for each in command)
            points.append(_along(np.array([points[-1][-1], *inner, end]), straight_pieces))
        points_m = scale_m * np.vstack(points)
        if (count := count + len(points_m)) > _MOST_POINTS or not np.abs(points_m).max() < 1e9:
            raise InputError("is too large or too detailed; export the duct's section alone")
        heights.append(points_m[:, 2])
        if len(path):
            curves.append(Curve(points_m[:, :2], layer, is_chain_dotted))
    size_m = loops.extent(np.vstack([each.points_m for each in curves])) if curves else 0.0
    if (depth_m := np.ptp(np.concatenate(heights))) > 1e-4 * size_m:
        raise InputError(
            f"is not flat: z varies by {depth_m:.3g} m; draw the section in the x-y plane"
        )
    return curves


def _path_of(entity: Any) -> Any:
    from ezdxf.path import make_path

    if entity.dxftype() == "POLYLINE":  # a spline-fitted one also lists its control points
        entity.vertices[:] = [each for each in entity.vertices if not each.dxf.flags & 16]
    return make_path(entity, segments=12)


def _along(control: FloatArray, straight_pieces: int) -> FloatArray:
    """Points on a straight line or a Bézier curve, after its first."""
    from scipy.interpolate import BPoly

    if len(control) == 2:
        return np.linspace(control[0], control[1], straight_pieces + 1)[1:]
    turn_deg = np.abs(loops.turns_deg(control[:, :2])[1:-1]).sum()
    shares = np.linspace(0, 1, max(2, int(np.ceil(turn_deg / _STEP_DEG))) + 1)[1:]
    return BPoly(control[:, None], [0, 1])(shares)
