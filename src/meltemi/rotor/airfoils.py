"""From the airfoils that files give to the polars that the BEM needs: one a station, over ±180°."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.constants import REYNOLDS_RANGE
from meltemi.errors import InputError, RunError
from meltemi.geometry.airfoil import thickness_and_camber
from meltemi.rotor import montgomerie
from meltemi.rotor.polar import Polar, neuralfoil_polar
from meltemi.rotor.turbine import Airfoil, Turbine, mix_between

_NEARLY_ROUND_DEG = 330  # a table this wide is closed periodically, not extended
_USUAL_SHAPE = 0.18, 0.02  # thickness and camber; they only scale the drag of a stalled plate
_ROUND_THICKNESS, _ROUND_DRAG = 0.95, 0.5
_RUNGS = np.outer(10.0 ** np.arange(3, 8), [10, 15, 22, 33, 47, 68]).ravel()  # 1.5 times apart


def usual_reynolds(chord_m: FloatArray, radius_fraction: FloatArray) -> FloatArray:
    """Estimates the chord Reynolds number in air, at the typical tip speed of 70 m/s."""
    return chord_m * np.hypot(70 * radius_fraction, 8) / 1.5e-5


def own_reynolds(turbine: Turbine) -> FloatArray:
    """Each airfoil's usual Reynolds number, as the mean over its stations; 0 if it has none."""
    blade = turbine.blade
    usual = usual_reynolds(blade.chord_m, blade.radius_m / turbine.tip_radius_m)
    return usual @ blade.mix / np.maximum(blade.mix.sum(0), 1e-300)


def nearest_table(airfoil: Airfoil, reynolds: float) -> Airfoil:
    """The airfoil with that of its polars whose Reynolds number is nearest, by ratio."""
    if not airfoil.by_reynolds or reynolds <= 0:
        return airfoil
    nearest = min(airfoil.by_reynolds, key=lambda each: abs(np.log(each) - np.log(reynolds)))
    return replace(airfoil, polar=airfoil.by_reynolds[nearest], reynolds=nearest)


def reynolds_rungs(least: float, most: float) -> tuple[float, ...]:
    """Round Reynolds numbers, 1.5 times apart, that span a range."""
    first, last = np.searchsorted(_RUNGS, np.clip([least, most], *REYNOLDS_RANGE))
    return tuple(_RUNGS[max(first - 1, 0) : last + 1].tolist())


def completed(
    turbine: Turbine, reynolds: float | None = None, spans: FloatArray | None = None
) -> Turbine:
    """Completes a turbine's polars, and adds a note on each change.

    Missing polars come from NeuralFoil, and short ones are extended to ±180°. `spans` holds the
    least and the greatest Reynolds number of each station. If it is given, each airfoil keeps or
    gets a polar at several Reynolds numbers, and all of those are completed.
    """
    blade, notes = turbine.blade, list(turbine.notes)
    used = np.flatnonzero(blade.mix.any(axis=0))
    mix = blade.mix[:, used]
    usual = own_reynolds(turbine)[used]
    given = [blade.airfoils[index] for index in used.tolist()]
    airfoils = [
        completed_airfoil(airfoil, reynolds or float(f"{own:.1e}"), notes)
        if spans is None
        else _completed_tables(airfoil, spans[shares > 0], notes)
        for airfoil, own, shares in zip(given, usual, mix.T, strict=True)
    ]
    return replace(turbine, blade=replace(blade, mix=mix, airfoils=airfoils), notes=notes)


def _completed_tables(airfoil: Airfoil, spans: FloatArray, notes: list[str]) -> Airfoil:
    """Completes each of an airfoil's polars. One that has none gets NeuralFoil's, at each Reynolds
    number at which that is confident."""
    tables = {
        reynolds: completed_airfoil(nearest_table(airfoil, reynolds), reynolds, notes).polar
        for reynolds in airfoil.by_reynolds
    }
    is_computed = airfoil.polar is None and not _is_round(airfoil)
    if is_computed:
        for reynolds in reynolds_rungs(spans.min(), spans.max()):
            with suppress(InputError):
                tables[reynolds] = completed_airfoil(airfoil, reynolds, []).polar
    usable = {at: polar for at, polar in tables.items() if polar}
    middle = float(np.sqrt(spans.prod(axis=1)).mean())
    if not usable:
        return replace(completed_airfoil(airfoil, middle, notes), by_reynolds={})
    if is_computed:
        notes.append(
            f"{airfoil.name} has no polar; it takes NeuralFoil's from Re {min(usable):.2g} to "
            f"{max(usable):.2g}, extended beyond stall."
        )
    return nearest_table(replace(airfoil, by_reynolds=usable), middle)


def completed_airfoil(airfoil: Airfoil, reynolds: float, notes: list[str]) -> Airfoil:
    """The airfoil with one polar over ±180°. What was assumed is appended to `notes`."""
    polar, outline, name = airfoil.polar, airfoil.outline, airfoil.name
    shape = _USUAL_SHAPE if outline is None else thickness_and_camber(outline)
    if polar is not None:
        reynolds = airfoil.reynolds or reynolds
    elif outline is None:
        raise InputError(f"the airfoil {name} has neither a polar nor an outline; give it one")
    elif _is_round(airfoil):
        notes.append(f"{name} has no polar; it is round, and takes a drag of {_ROUND_DRAG}.")
        polar = Polar(np.array([-180.0, 180.0]), np.zeros(2), np.full(2, _ROUND_DRAG))
    else:
        notes.append(f"{name} has no polar; it takes NeuralFoil's at Re {reynolds:.2g}.")
        try:
            polar = neuralfoil_polar(outline, reynolds)
        except RunError as error:
            raise InputError(f"{name}: {error}; give its polar") from None

    low, high = polar.alpha_deg[[0, -1]]
    if high - low >= _NEARLY_ROUND_DEG or _is_liftless(polar):
        return replace(airfoil, polar=_closed(polar), reynolds=reynolds)
    if low > 2 or high < 2 or high - low < 4:
        raise InputError(
            f"the polar of {name} runs from {low:g}° to {high:g}°, too little to extend; "
            "give it the attached range, from 0° or below to stall"
        )
    if np.diff(np.interp([-4, 4], polar.alpha_deg, polar.cl)) <= 0:
        raise InputError(
            f"the lift of {name} does not rise from -4° to 4°; check its polar's signs"
        )
    notes.append(f"The polar of {name} is extended below {low:g}° and above {high:g}°.")
    polar = montgomerie.extended(polar, montgomerie.Section(*shape, reynolds))
    return replace(airfoil, polar=polar, reynolds=reynolds)


def with_round_outline(airfoil: Airfoil) -> Airfoil:
    """A section that has no outline, and no lift, is taken for a circle."""
    if airfoil.outline is not None or not (airfoil.polar and _is_liftless(airfoil.polar)):
        return airfoil
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    return replace(airfoil, outline=np.column_stack([1 + np.cos(angles), np.sin(angles)]) / 2)


def _is_round(airfoil: Airfoil) -> bool:
    outline = airfoil.outline
    return outline is not None and thickness_and_camber(outline)[0] > _ROUND_THICKNESS


def _is_liftless(polar: Polar) -> bool:
    return bool(np.abs(polar.cl).max() < 0.01)


def _closed(polar: Polar) -> Polar:
    if polar.alpha_deg[0] <= -180 + 1e-6 and polar.alpha_deg[-1] >= 180 - 1e-6:
        return polar
    alpha = np.union1d((polar.alpha_deg + 180) % 360 - 180, [-180, 180])
    values = (np.interp(alpha, polar.alpha_deg, each, period=360) for each in (polar.cl, polar.cd))
    return Polar(alpha, *values)


def blended_at(
    by_airfoil: Sequence[Mapping[float, Polar]], mix: FloatArray, reynolds: FloatArray | float
) -> list[Polar]:
    """Each station's polar, from its airfoils' shares and linear in ln Re. The end tables hold."""
    log_reynolds = np.log(np.broadcast_to(reynolds, len(mix)))
    shares = [
        share[:, None] * mix_between(log_reynolds, np.log(list(polars)))
        for share, polars in zip(mix.T, by_airfoil, strict=True)
    ]
    airfoils = [Airfoil("", polar) for polars in by_airfoil for polar in polars.values()]
    return [blended(airfoils, station) for station in np.hstack(shares)]


def blended(airfoils: Sequence[Airfoil], shares: FloatArray) -> Polar:
    parts = [(share, each.polar) for share, each in zip(shares, airfoils, strict=True) if share]
    polars = [polar for _, polar in parts if polar is not None]
    alpha = np.unique(np.concatenate([polar.alpha_deg for polar in polars]))
    tables = [
        [np.interp(alpha, one.alpha_deg, each) for each in (one.cl, one.cd)] for one in polars
    ]
    return Polar(alpha, *np.tensordot(shares[shares != 0], tables, 1))
