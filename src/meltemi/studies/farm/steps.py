"""The farm study's long steps: fitting the wakes, steering, and FLORIS's second opinion."""

import time
from dataclasses import asdict
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray, IntArray
from meltemi.farm import floris as peer
from meltemi.farm import steering
from meltemi.farm.fitting import modelled, refitted
from meltemi.farm.plant import Wake
from meltemi.farm.power import power_w
from meltemi.farm.wakes import site_of
from meltemi.files import read_json, replacing, write_json
from meltemi.studies.farm.inputs import Study
from meltemi.studies.farm.plan import FarmPlan

REFITTED = "three-zone, refitted"


def fit(result_json: Path, plan: FarmPlan) -> None:
    study = plan.study()
    assert study.measured
    wake = refitted(study.farm, study.wakes["three-zone"], study.measured)
    powers = {
        name: modelled(study.farm, each, study.measured).tolist()
        for name, each in (study.wakes | {REFITTED: wake}).items()
    }
    parameters = {name: np.asarray(value).tolist() for name, value in asdict(wake).items()}
    write_json(result_json, {"parameters": parameters, "relative_power": powers})


def wakes_of(plan: FarmPlan, study: Study) -> dict[str, Wake]:
    """The first is the one that is steered by."""
    wakes = dict(study.wakes)
    if plan.fit and plan.fit.exists():
        wakes[REFITTED] = Wake(**read_json(plan.fit)["parameters"])
    own = REFITTED if plan.refits else plan.settings.wake.model
    return {own: wakes.pop(own)} | wakes


def steer(part_npz: Path, plan: FarmPlan) -> None:
    study, parts = plan.study(), plan.parts
    rows = slice(parts.index(part_npz), None, len(parts))
    direction_deg, wind_m_s = study.conditions.direction_deg[rows], study.conditions.wind_m_s[rows]
    site = site_of(study.farm, next(iter(wakes_of(plan, study).values())))
    # Steering can only matter where wakes cost power.
    waked_w = power_w(site, direction_deg, wind_m_s, 0.0, plan.sd_deg).sum(axis=1)
    loses = waked_w < study.farm.free_power_w(wind_m_s).sum(axis=1) * (1 - 1e-9)
    yaw_deg = np.zeros((len(wind_m_s), len(study.farm.names)))
    steering.steer(site, direction_deg[:0], wind_m_s[:0], study.limits)  # compiles it
    began = time.monotonic()
    yaw_deg[loses] = steering.steer(
        site, direction_deg[loses], wind_m_s[loses], study.limits, plan.sd_deg
    )
    with replacing(part_npz) as temporary:
        np.savez_compressed(temporary, yaw_deg=yaw_deg, seconds=time.monotonic() - began)


def yaw_table(plan: FarmPlan, study: Study) -> tuple[FloatArray, float]:
    """And the seconds that its parts took."""
    yaw_deg, seconds = np.empty((len(study.conditions.wind_m_s), len(study.farm.names))), 0.0
    for at, path in enumerate(parts := plan.parts):
        with np.load(path, allow_pickle=False) as part:
            yaw_deg[at :: len(parts)] = part["yaw_deg"]
            seconds += float(part["seconds"])
    return yaw_deg, seconds


def floris(result_json: Path, plan: FarmPlan) -> None:
    study, settings = plan.study(), plan.settings
    winds, yaw_deg = study.conditions, yaw_table(plan, study)[0]
    model = peer.model_of(study.farm, settings.wake.yaw_loss, study.shear_exponent)

    def power_in(rows: IntArray, angles_deg: FloatArray) -> FloatArray:
        at = winds.direction_deg[rows], winds.wind_m_s[rows], angles_deg[rows]
        return peer.farm_power_w(model, *at, settings.turbulence_intensity)

    baseline_w = np.zeros(len(yaw_deg))
    blows = np.flatnonzero(study.farm.free_power_w(winds.wind_m_s).any(axis=1))
    baseline_w[blows] = power_in(blows, 0 * yaw_deg)
    steered_w, yawed = baseline_w.copy(), np.flatnonzero(yaw_deg.any(axis=1))
    steered_w[yawed] = power_in(yawed, yaw_deg)
    solved = np.isfinite(baseline_w + steered_w)
    baseline_gwh, steered_gwh = (
        float(winds.energy_gwh(np.where(solved, each, 0))) for each in (baseline_w, steered_w)
    )
    found = {"baseline_aep_gwh": baseline_gwh, "steered_aep_gwh": steered_gwh}
    write_json(result_json, found | {"unsolved_conditions": int((~solved).sum())})
