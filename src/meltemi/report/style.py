"""One look for every figure: baseline and best have the same two colours everywhere."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

COLOURS = {"baseline": "#6b7280", "best": "#0b6fc2"}
ACCENT, FAILURE = "#d9730d", "#c0262d"
INK = "#1f2933"
SERIES = COLOURS["best"], ACCENT, "#2f9e6e", "#9b59b6", "#6b7280", "#b8a000", FAILURE
_STYLE = {
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8eaed",
    "legend.frameon": False,
    "lines.linewidth": 1.8,
}


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.style.context(["default", _STYLE]):
        yield


def panels(rows: int, columns: int, height: float, shared: bool = False) -> tuple[Figure, Any]:
    """A figure as wide as the page, and its axes."""
    figure = Figure(figsize=(10, height), layout="constrained")
    return figure, figure.subplots(rows, columns, sharex=shared, sharey=shared)


def verbatim(text: str) -> str:
    """A user's text as a label. matplotlib reads $ as TeX, and hides one that begins with _."""
    return text.replace("$", r"\$").replace("_", " _", text.startswith("_"))


def as_png(figure: Figure) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=150)
    return picture.getvalue()
