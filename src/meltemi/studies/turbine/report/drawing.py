"""The dimensioned drawing of a ducted turbine: its section, beside its front view."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Annulus, Circle

from meltemi.arrays import FloatArray
from meltemi.geometry import profile
from meltemi.report.fields import fill_profile
from meltemi.report.style import COLOURS, INK
from meltemi.rotor.planform import Planform

_DUCT: dict[str, Any] = {"fc": "#cfd4dc", "ec": INK, "lw": 1.0}
_BLADE: dict[str, Any] = {"fc": COLOURS["best"], "ec": COLOURS["best"], "lw": 0.8, "zorder": 3}


def drawing(
    profile_m: FloatArray, body_m: FloatArray | None, blade: Planform, count: int, stream: str
) -> Figure:
    """Draws the turbine with `count` blades, and dimensions it in millimetres."""
    figure = Figure(figsize=(5.2, 3.7))
    axes = figure.add_axes((0, 0, 1, 1), aspect="equal")
    axes.axis("off")
    outer_m, wall_m = profile.exit_radius_m(profile_m), profile.rotor_radius_m(profile_m)
    (front_m, back_m), r_m = (profile_m[:, 0].min(), profile_m[:, 0].max()), blade.radius_m
    turned_m = blade.chord_m * np.exp(1j * np.radians(blade.twist_deg))
    around_m, span_m = np.r_[-0.4 * turned_m, 0.6 * turned_m[::-1]], np.r_[r_m, r_m[::-1]]

    for side in (1, -1):
        fill_profile(axes, profile_m * [1, side], **_DUCT)
        axes.fill(around_m.imag, side * span_m, **_BLADE)
        if body_m is not None:
            axes.fill(body_m[:, 0], side * body_m[:, 1], **_DUCT, zorder=4)
    ends_m = [front_m, back_m] + ([] if body_m is None else [*body_m[[0, -1], 0]])
    left_m, right_m = min(ends_m) - 0.2 * outer_m, max(ends_m) + 0.2 * outer_m
    axes.plot([left_m, right_m], [0, 0], color=INK, lw=0.5, ls=(0, (12, 3, 2, 3)), zorder=5)
    _diameter(axes, left_m, 0.0, r_m[-1], "rotor ")
    _diameter(axes, right_m, profile_m[np.argmax(profile_m[:, 1]), 0], outer_m, "")
    low_m = -1.18 * outer_m
    _arrow(axes, (front_m, low_m), (back_m, low_m))
    for x_m, r_end_m in profile_m[[np.argmin(profile_m[:, 0]), np.argmax(profile_m[:, 0])]]:
        axes.plot([x_m, x_m], [-r_end_m, 1.03 * low_m], color=INK, lw=0.4)
    axes.text((front_m + back_m) / 2, 1.04 * low_m, _mm(back_m - front_m), ha="center", va="top")
    axes.text(left_m, 1.17 * outer_m, f"{stream} →", color=COLOURS["best"], va="center")

    middle_m = right_m + 1.25 * outer_m
    inner_m = profile_m[:, 1].min()
    axes.add_patch(Annulus((middle_m, 0), outer_m, outer_m - inner_m, **_DUCT))
    axes.add_patch(Circle((middle_m, 0), r_m[-1], fill=False, ec=COLOURS["best"], lw=0.5, ls="--"))
    for number in range(count):
        points_m = (around_m.real + 1j * span_m) * np.exp(2j * np.pi * number / count)
        axes.fill(middle_m + points_m.real, points_m.imag, **_BLADE)
    hub_m = r_m[0] if body_m is None else max(r_m[0], body_m[:, 1].max())
    axes.add_patch(Circle((middle_m, 0), hub_m, **_DUCT, zorder=4))
    words = f"tip gap {_mm(wall_m - r_m[-1])}; all in mm"
    axes.text(middle_m, 1.04 * low_m, words, ha="center", va="top")
    axes.set(xlim=(left_m - 0.2 * outer_m, middle_m + 1.05 * outer_m))
    axes.set(ylim=(-1.42 * outer_m, 1.3 * outer_m))
    return figure


def _diameter(axes: Any, x_m: float, from_m: float, radius_m: float, label: str) -> None:
    """Dimensions a diameter at `x_m`, with extension lines from `from_m`."""
    _arrow(axes, (x_m, -radius_m), (x_m, radius_m))
    axes.hlines([-radius_m, radius_m], from_m, x_m, color=INK, lw=0.4)
    words = f"{label}Ø {_mm(2 * radius_m)}"
    axes.text(x_m, 0.45 * radius_m, words, rotation=90, ha="right", va="center")


def _arrow(axes: Any, start: tuple[float, float], end: tuple[float, float]) -> None:
    style = {"arrowstyle": "<|-|>", "color": INK, "lw": 0.6, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=style | {"mutation_scale": 7})


def _mm(length_m: float) -> str:
    return f"{1000 * length_m:,.{1 if length_m < 0.02 else 0}f}"
