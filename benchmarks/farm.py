"""Steering beside FLORIS's Serial-Refine on one core each, and the cost of a larger farm."""

import time
from collections.abc import Callable
from dataclasses import replace

import numba
import numpy as np
from floris.optimization.yaw_optimization.yaw_optimizer_sr import YawOptimizationSR

from meltemi.arrays import FloatArray
from meltemi.farm import floris, plant
from meltemi.farm.plant import Farm
from meltemi.farm.power import power_w
from meltemi.farm.steering import YawLimits, rounded, steer
from meltemi.farm.wakes import site_of
from meltemi.studies.farm.inputs import FarmInputs, read_farm
from meltemi.studies.farm.settings import FarmSettings

K, KD, KP, TI = 0.04, 0.1219, 1.787, 0.06
# Along the rows, the diagonals and the columns, and between them.
DIRECTIONS_DEG = np.array([270.0, 273, 266, 222, 225, 312, 353, 357, 240, 290, 180, 100])
WINDS_M_S = np.resize([8.0, 10, 6], len(DIRECTIONS_DEG))


def timed(work: Callable[[], FloatArray]) -> tuple[FloatArray, float]:
    began = time.process_time()
    return work(), time.process_time() - began


def beside_floris(farm: Farm, limits: YawLimits) -> None:
    at = DIRECTIONS_DEG, WINDS_M_S
    site = site_of(farm, plant.jensen(np.array([K]), KD, KP, loss_in_speed=True))
    peer = floris.model_of(farm, KP, 0, floris.as_jensen(K, KD))
    peer.set(wind_directions=at[0], wind_speeds=at[1], turbulence_intensities=TI + 0 * at[0])

    def serial_refine() -> FloatArray:
        found = YawOptimizationSR(peer, limits.low_deg, limits.high_deg).optimize(False)
        return np.array(found["yaw_angles_opt"].tolist())

    steer(site, at[0][:1], at[1][:1], limits)  # loads the compiled code
    tables = {"meltemi": timed(lambda: steer(site, *at, limits)), "FLORIS": timed(serial_refine)}
    cubature = {"solver.type": "turbine_cubature_grid", "solver.turbine_grid_points": 8}
    fine = floris.model_of(farm, KP, 0, floris.as_jensen(K, KD) | cubature)
    judges = {
        "in meltemi": lambda yaw_deg: power_w(site, *at, yaw_deg).sum(),
        "in FLORIS, 9 points a rotor": lambda yaw_deg: floris.farm_power_w(
            peer, *at, yaw_deg, TI
        ).sum(),
        "in FLORIS, 64 points": lambda yaw_deg: floris.farm_power_w(fine, *at, yaw_deg, TI).sum(),
    }
    print(f"| Table | Seconds a condition | Gain {' | '.join(judges)} |\n" + "| --- " * 5 + "|")
    for name, (yaw_deg, seconds) in tables.items():
        gains = [f"{judge(yaw_deg) / judge(0 * yaw_deg) - 1:.2%}" for judge in judges.values()]
        print(f"| {name} | {seconds / len(yaw_deg):.3g} | {' | '.join(gains)} |")
    print(f"Ratio of the times: {tables['FLORIS'][1] / tables['meltemi'][1]:.0f}", flush=True)


def columns_steered(study: FarmInputs) -> None:
    site, at = (
        site_of(study.farm, study.wakes["three-zone"]),
        (np.full(5, 270.0), np.linspace(10, 11, 5)),
    )
    for columns in (1, 2, 10):
        limits = replace(study.limits, steered=np.arange(80) < 8 * columns)
        yaw_deg = steer(site, *at, limits)
        baseline_w, exact_w, rounded_w = (
            power_w(site, *at, each).sum()
            for each in (0, yaw_deg, rounded(site, *at, yaw_deg, limits, 5))
        )
        gains = f"{exact_w / baseline_w - 1:.2%}, or rounded {rounded_w / baseline_w - 1:.2%}"
        print(f"West wind of 10 to 11 m/s, {columns} columns steered: {gains}")


def main() -> None:
    numba.set_num_threads(1)
    study = read_farm(FarmSettings(), None)
    columns_steered(study)
    beside_floris(study.farm, study.limits)
    for columns, rows in ((10, 8), (32, 25)):
        east_m, north_m = (560.0 * at.ravel() for at in np.mgrid[:columns, :rows])
        farm = study.farm.only(np.zeros(len(east_m), dtype=int))
        site = site_of(replace(farm, east_m=east_m, north_m=north_m), study.wakes["three-zone"])
        limits = replace(study.limits, steered=np.ones(len(east_m), dtype=bool))
        began = time.process_time()
        steer(site, DIRECTIONS_DEG, WINDS_M_S, limits)
        seconds = (time.process_time() - began) / len(WINDS_M_S)
        print(f"Three zones, {len(east_m)} turbines 7 D apart: {seconds:.3g} s a condition")


if __name__ == "__main__":
    main()
