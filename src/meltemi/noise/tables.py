"""What is shown of an evaluated section: its polar, its spectra, and its levels by place."""

import numpy as np

from meltemi.arrays import Columns, FloatArray
from meltemi.geometry import parsec
from meltemi.noise.levels import a_weight_db, energy, overall_db, tabled_db
from meltemi.noise.redesign import ALPHAS_DEG, Case, Evaluation, at_observer, whole_blade
from meltemi.noise.rotor import FREQUENCY_HZ, observer_spectra
from meltemi.rotor.viscous import neuralfoil

MAP_POINTS = 61  # each way


def polar(case: Case, section: FloatArray, evaluation: Evaluation) -> Columns:
    alpha_deg = np.arange(ALPHAS_DEG[0], ALPHAS_DEG[-1] + 0.1, 0.25)
    reynolds = np.full(len(alpha_deg), evaluation.radiators.strips.reynolds[-1])
    aero = neuralfoil(parsec.outline_of(section), alpha_deg, reynolds, case.tripped)
    return {"alpha_deg": alpha_deg, "cl": aero.cl, "cd": aero.cd, "confidence": aero.confidence}


def spectra(case: Case, evaluation: Evaluation) -> Columns:
    """The spectra of the redesigned strips, and of what the whole rotor has besides.

    The last two are A-weighted: the strips' total, and the whole rotor's.
    """
    inner, outer = (at_observer(case, part) for part in whole_blade(case, evaluation))
    sources = {name: values.sum(axis=0) for name, values in outer.items()}
    others = {"tip_vortex": sources.pop("tip_vortex"), "inner_span": _total(inner).sum(axis=0)}
    every = sources | {"total": _total(sources)} | others
    levels = {f"{name}_db": tabled_db(at) for name, at in every.items()}
    totals = {"total_dba": every["total"], "rotor_dba": every["total"] + _total(others)}
    weight = energy(a_weight_db(FREQUENCY_HZ))
    weighted = {name: tabled_db(weight * values) for name, values in totals.items()}
    return {"frequency_hz": FREQUENCY_HZ} | levels | weighted


def along_span(case: Case, evaluation: Evaluation) -> Columns:
    parts, workings = (
        (whole_blade(case, evaluation)[0], evaluation.radiators),
        (case.inner, evaluation.inflow),
    )
    energies = np.vstack([_total(at_observer(case, part)) for part in parts])
    width_m = np.concatenate([part.strips.span_m for part in parts])
    kept = width_m > 0
    plain_db, weighted_db = overall_db(energies[kept] / width_m[kept, None], FREQUENCY_HZ)
    r_m, chord_m, local_pitch_deg = np.hstack(
        [[each.span.radius_m, each.span.chord_m, each.span.local_pitch_deg] for each in workings]
    )[:, kept]
    return {
        "r_m": r_m,
        "redesigned": (r_m > case.start_m).astype(int),
        "alpha_deg": np.concatenate([each.alpha_deg for each in workings])[kept],
        "db_per_m": plain_db,
        "dba_per_m": weighted_db,
        "chord_m": chord_m,
        "twist_deg": local_pitch_deg - case.at.pitch_deg,
        "above_zero_lift_deg": np.concatenate([part.strips.alpha_deg for part in parts])[kept],
    }


def ground_map(case: Case, evaluation: Evaluation) -> Columns:
    """The whole rotor's level on the ground."""
    reach_m = max(1.25 * case.observer_m[0], 4 * case.turbine.tip_radius_m)
    line_m = np.linspace(-reach_m, reach_m, MAP_POINTS)
    parts, levels = whole_blade(case, evaluation), []
    for left_m in line_m:
        observers_m = np.column_stack(np.broadcast_arrays(line_m, left_m, case.observer_m[2]))
        energies = [
            _total(observer_spectra(part, case.turbine.blades, observers_m)) for part in parts
        ]
        levels.append(overall_db(np.hstack(energies).sum(axis=1), FREQUENCY_HZ)[1])
    downwind_m, left_m = map(np.ravel, np.meshgrid(line_m, line_m))
    return {"downwind_m": downwind_m, "left_m": left_m, "spl_dba": np.ravel(levels)}


def whole_rotor_levels(case: Case, evaluation: Evaluation) -> dict[str, float]:
    energies = np.vstack(
        [_total(at_observer(case, part)) for part in whole_blade(case, evaluation)]
    )
    plain_db, weighted_db = overall_db(energies.sum(axis=0), FREQUENCY_HZ)
    return {"rotor_spl_dba": float(weighted_db), "rotor_spl_db": float(plain_db)}


def _total(sources: dict[str, FloatArray]) -> FloatArray:
    return np.sum(list(sources.values()), axis=0)
