"""The farm study's long steps: fitting the wakes, steering, and the cross-check by FLORIS."""

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray, IntArray
from meltemi.farm import floris, steering
from meltemi.farm.fitting import Measured, modelled, refitted
from meltemi.farm.plant import Farm, Wake
from meltemi.farm.power import power_w
from meltemi.farm.rose import Conditions
from meltemi.farm.wakes import site_of
from meltemi.files import replacing
from meltemi.studies.farm.results import FlorisYield, WakeFit
from meltemi.workflow.jobs import Output, Rule, step

REFITTED = "three-zone, refitted"


@dataclass(frozen=True)
class FitSpec:
    farm: Farm
    wakes: dict[str, Wake]
    measured: Measured


@dataclass(frozen=True)
class SteerSpec:
    farm: Farm
    direction_deg: FloatArray
    wind_m_s: FloatArray
    limits: steering.YawLimits
    sd_deg: float  # of the direction that is steered for
    wake: Wake | None = None
    fit: Output[WakeFit] | None = None  # in place of the wake


@dataclass(frozen=True)
class YawTable:
    yaw_deg: FloatArray  # (conditions, turbines)
    seconds: float


@dataclass(frozen=True)
class FlorisSpec:
    farm: Farm
    conditions: Conditions
    parts: list[Output[YawTable]]
    yaw_loss: float
    shear_exponent: float
    turbulence_intensity: float


@step(Rule("farm_fit"), FitSpec)
def fit_wakes(spec: FitSpec, _: Path) -> WakeFit:
    wake = refitted(spec.farm, spec.wakes["three-zone"], spec.measured)
    wakes = spec.wakes | {REFITTED: wake}
    powers = {
        name: modelled(spec.farm, each, spec.measured).tolist() for name, each in wakes.items()
    }
    return WakeFit(parameters=wake, relative_power=powers)


def _write_part(path: Path, part: YawTable) -> None:
    with replacing(path) as temporary:
        np.savez_compressed(temporary, yaw_deg=part.yaw_deg, seconds=part.seconds)


def joined(parts: list[Output[YawTable]]) -> YawTable:
    """The whole table. Of n parts, each holds every nth condition."""
    stored = [dict(np.load(part.path, allow_pickle=False)) for part in parts]
    yaw_deg = np.vstack([part["yaw_deg"] for part in stored])
    for number, part in enumerate(stored):
        yaw_deg[number :: len(parts)] = part["yaw_deg"]
    return YawTable(yaw_deg, sum(float(part["seconds"]) for part in stored))


@step(Rule("farm_steer", threads=8), SteerSpec, _write_part)
def steer(spec: SteerSpec, _: Path) -> YawTable:
    wake = spec.fit.read(WakeFit).parameters if spec.fit else spec.wake
    assert wake
    site, direction_deg, wind_m_s = site_of(spec.farm, wake), spec.direction_deg, spec.wind_m_s
    # Steering can only matter where wakes cost power.
    waked_w = power_w(site, direction_deg, wind_m_s, 0.0, spec.sd_deg).sum(axis=1)
    loses = waked_w < spec.farm.free_power_w(wind_m_s).sum(axis=1) * (1 - 1e-9)
    yaw_deg = np.zeros((len(wind_m_s), len(spec.farm.names)))
    steering.steer(site, direction_deg[:0], wind_m_s[:0], spec.limits)  # compiles it
    began = time.monotonic()
    yaw_deg[loses] = steering.steer(
        site, direction_deg[loses], wind_m_s[loses], spec.limits, spec.sd_deg
    )
    return YawTable(yaw_deg, time.monotonic() - began)


@step(Rule("farm_floris"), FlorisSpec)
def check_by_floris(spec: FlorisSpec, _: Path) -> FlorisYield:
    winds, yaw_deg = spec.conditions, joined(spec.parts).yaw_deg
    model = floris.model_of(spec.farm, spec.yaw_loss, spec.shear_exponent)

    def power_in(rows: IntArray, angles_deg: FloatArray) -> FloatArray:
        cases = winds.direction_deg[rows], winds.wind_m_s[rows], angles_deg[rows]
        return floris.farm_power_w(model, *cases, spec.turbulence_intensity)

    baseline_w = np.zeros(len(yaw_deg))
    blows = np.flatnonzero(spec.farm.free_power_w(winds.wind_m_s).any(axis=1))
    baseline_w[blows] = power_in(blows, 0 * yaw_deg)
    steered_w, yawed = baseline_w.copy(), np.flatnonzero(yaw_deg.any(axis=1))
    steered_w[yawed] = power_in(yawed, yaw_deg)
    solved = np.isfinite(baseline_w + steered_w)
    return FlorisYield(
        baseline_aep_gwh=float(winds.energy_gwh(np.where(solved, baseline_w, 0))),
        steered_aep_gwh=float(winds.energy_gwh(np.where(solved, steered_w, 0))),
        unsolved_conditions=int((~solved).sum()),
    )
