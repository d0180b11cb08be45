"""Both flow solvers on one core, on the same `standard` meshes and to the same tolerance."""

import resource
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import reference_duct
from threadpoolctl import threadpool_limits

from meltemi.arrays import norm
from meltemi.flow.builtin import adjoint, blades, precompile
from meltemi.flow.integrals import RotorPlane
from meltemi.flow.interface import ConvergenceCriteria, Solution, solver_named
from meltemi.geometry import profile
from meltemi.mesh.generate import shroud_mesh
from meltemi.mesh.plane import Mesh
from meltemi.mesh.sizes import PRESETS, Sizes
from meltemi.studies.shroud.inputs import conditions_of, read_shroud
from meltemi.studies.shroud.settings import ShroudSettings
from meltemi.studies.shroud.space import space_of

AIR = conditions_of(ShroudSettings())
COLD, WARM = ConvergenceCriteria(1e-4, 4000, 3600), ConvergenceCriteria(1e-3, 4000, 3600)
TENFOLD = Sizes(0.0033, 6e-6, 1.062, 0.0105, 0.048)
_JOB = (
    "import gc; gc.set_threshold(200_000); "  # as meltemi.workflow.__main__ does
    "import meltemi.workflow.__main__, meltemi.studies.shroud.evaluate, "
    "meltemi.flow.builtin.solver"
)
_KERNELS = "; from meltemi.flow.builtin.precompile import main; main()"


def speedup_of(mesh: Mesh, solution: Solution) -> float:
    assert solution.flow, solution.status
    return RotorPlane(mesh, AIR).speedup(solution.flow.fields.velocity_m_s).mean


def side_by_side() -> None:
    baseline_m = profile.baseline()
    space = space_of(read_shroud(ShroudSettings()))
    mesh, variables = shroud_mesh(baseline_m, PRESETS["standard"]), space.variables(baseline_m)
    morphs = [
        replace(mesh, points_m=variables.morph(mesh.points_m, design_m))
        for design_m in space.random_designs(baseline_m, 10)
    ]
    print("| Solver | Cold (s) | Warm, mean of ten (s) | Worst error of a warm speed-up |")
    print("| --- " * 4 + "|")
    seconds = []
    for name in ("openfoam", "builtin"):
        solve = solver_named(name).solve
        cold = solve(mesh, AIR, COLD)
        warm = [solve(morph, AIR, WARM, cold.flow.fields) for morph in morphs]
        # Three of them go on to a tight tolerance, to show that both stopped equally steady.
        errors = [
            speedup_of(morph, loose)
            / speedup_of(morph, solve(morph, AIR, replace(WARM, tolerance=2e-5), loose.flow.fields))
            - 1
            for morph, loose in zip(morphs[:3], warm, strict=False)
        ]
        seconds.append((cold.seconds, np.mean([each.seconds for each in warm])))
        row = "| {} | {:.1f} | {:.2f} | {:.0e} |"
        print(row.format(name, *seconds[-1], np.abs(errors).max()), flush=True)
    print("| ratio | {:.1f} | {:.1f} | |\n".format(*np.divide(*seconds)))


def reference_duct_cold() -> None:
    mesh, conditions = reference_duct.posed("standard")
    ours, theirs = (
        solver_named(at).solve(mesh, conditions, COLD) for at in ("builtin", "openfoam")
    )
    print(
        f"The loaded reference duct from cold: {ours.seconds:.1f} s ({ours.status}); OpenFOAM "
        f"{theirs.seconds:.0f} s ({theirs.status}); ratio {theirs.seconds / ours.seconds:.0f}.\n"
    )


def blades_beside_a_disc() -> None:
    """Each follows five changes of the wall's shape, warm from the unchanged duct's flow."""
    mesh, conditions = reference_duct.posed("standard")
    omega_rad_s = (
        reference_duct.DESIGN_RATIO * conditions.wind_speed_m_s / reference_duct.TIP_RADIUS_M
    )
    rotor, solve = (*reference_duct.plain_blades(), omega_rad_s), solver_named("builtin").solve
    disc_flow = solve(mesh, conditions, COLD).flow.fields
    bladed_flow = blades.solve(mesh, conditions, COLD, None, *rotor)
    seconds = []
    for x_m in np.linspace(-0.5, 0.1, 5):
        bulge = np.exp(-((norm(mesh.points_m - [x_m, 1.25]) / 0.25) ** 2))
        morph = replace(mesh, points_m=mesh.points_m * (1 + 0.003 * bulge[:, None] * [0, 1]))
        with_disc, began = solve(morph, conditions, WARM, disc_flow), time.monotonic()
        with_blades = blades.solve(morph, conditions, WARM, bladed_flow, *rotor)
        assert with_disc.flow and isinstance(with_blades, blades.CoupledSolution)
        seconds.append((time.monotonic() - began, with_disc.seconds))
    blades_s, disc_s = np.mean(seconds, axis=0)
    print(f"Warm, blades take {blades_s:.2f} s, or {blades_s / disc_s:.2f} times a disc's time.\n")


def adjoints() -> None:
    baseline_m = profile.baseline()
    space, solve = space_of(read_shroud(ShroudSettings())), solver_named("builtin").solve
    mesh, variables = shroud_mesh(baseline_m, PRESETS["standard"]), space.variables(baseline_m)
    start, seconds = solve(mesh, AIR, COLD).flow.fields, []
    for design_m in space.random_designs(baseline_m, 10):
        morph = replace(mesh, points_m=variables.morph(mesh.points_m, design_m))
        warm = solve(morph, AIR, WARM, start)
        began = time.monotonic()
        found = adjoint.derivatives(morph, AIR, warm.flow.fields, ["speedup"])["speedup"]
        variables.vjp(mesh.points_m, found.by_point_per_m)
        seconds.append((time.monotonic() - began, warm.seconds))
    gradient_s, warm_s = np.mean(seconds, axis=0)
    print(f"A gradient takes {gradient_s:.2f} s, or {gradient_s / warm_s:.2f} warm solutions.\n")


def cost_of(sizes: Sizes) -> str:
    threadpool_limits(1)
    mesh = shroud_mesh(profile.baseline(), sizes)
    solution = solver_named("builtin").solve(mesh, AIR, COLD)
    found = f"{speedup_of(mesh, solution):.4f}" if solution.flow else solution.status
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return (
        f"| {mesh.cells:,} | {found} | {solution.iterations} "
        f"| {solution.seconds:.0f} | {megabytes:.0f} |"
    )


def start_up() -> None:
    for label, code in (("imports", _JOB), ("imports and loading the kernels", _JOB + _KERNELS)):
        times = []
        for _ in range(5):
            began = time.monotonic()
            subprocess.run([sys.executable, "-c", f"{code}; import os; os._exit(0)"], check=True)
            times.append(time.monotonic() - began)
        print(f"Start-up of a design's job, {label}: {np.median(times):.2f} s", flush=True)


def growth() -> None:
    print("\n| Cells | Speed-up | Steps | Seconds | Peak memory (MB) |\n" + "| --- " * 5 + "|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for row in pool.map(cost_of, [PRESETS["standard"], TENFOLD]):
            print(row, flush=True)


if __name__ == "__main__":
    threadpool_limits(1)
    precompile.main()
    every = side_by_side, reference_duct_cold, blades_beside_a_disc, adjoints, start_up, growth
    parts = {part.__name__: part for part in every}
    for name in sys.argv[1:] or parts:
        parts[name]()
