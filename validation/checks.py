"""The long checks: `python checks.py NAME DATA` writes NAME.md and .png."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import exact_cases
import loaded_cases
import numpy as np
import published_cases
import reference_duct
import varied_ducts
from farm_checks import layouts, steering, wakes
from measured_checks import bahaj, empty, phasevi, propeller, tiploss
from rotor_checks import aerodyn, corrections, resolved
from rows import Row, near
from study_checks import powercurve, quietness

from meltemi.files import SHIPPED
from meltemi.flow.builtin import solver
from meltemi.flow.builtin.equation_sets import MERIDIONAL
from meltemi.flow.interface import ConvergenceCriteria, Disc
from meltemi.formats.csv_files import read_columns
from meltemi.formats.profile import read_profile
from meltemi.geometry import profile
from meltemi.mesh.generate import shroud_mesh
from meltemi.mesh.plane import faces_of
from meltemi.mesh.quality import quality_of
from meltemi.mesh.sizes import PRESETS
from meltemi.noise.strip import strip_record
from meltemi.report.style import ACCENT, SERIES, as_png, house_style, panels
from meltemi.studies.shroud.inputs import conditions_of, read_shroud
from meltemi.studies.shroud.settings import ShroudSettings
from meltemi.studies.shroud.space import space_of

AIR = conditions_of(ShroudSettings())


def exact(row: Any, _: Path) -> list[Row]:
    residual, counts = exact_cases.uniform_flow_residual(32), [16, 32, 64, 128]
    rows = [("Uniform flow, greatest residual", "round-off", f"{residual:.0e}", residual < 1e-11)]
    for limited, name in ((False, "stress limiter off"), (True, "stress limiter on")):
        errors = [exact_cases.manufactured_errors(count, limited)["velocity"] for count in counts]
        orders = -np.diff(np.log2(errors))
        found = ", ".join(f"{order:.2f}" for order in orders)
        rows.append(
            (f"Manufactured flow, {name}: order", "1.8 or more", found, orders.min() >= 1.8)
        )
        row[0].loglog(counts, errors, "o-", label=name)
    row[0].set(title="Manufactured flow", xlabel="Cells per side", ylabel="Error in velocity")
    row[0].set_xticks(counts, counts)
    row[0].minorticks_off()
    pipe = exact_cases.pipe(48)
    row[1].plot(pipe["r"], pipe["u"], ".", label="built-in")
    row[1].plot(pipe["r"], pipe["exact"], lw=1, label="Poiseuille")
    row[1].set(title="Laminar pipe", xlabel="r / R", ylabel="u over its mean")
    worst = np.abs(pipe["u"] - pipe["exact"]).max() / 2
    return [*rows, near("Laminar pipe, greatest error over the peak", worst, 0, 0.001)]


def sphere(row: Any, _: Path) -> list[Row]:
    rows = []
    for reynolds, expected in ((100, 1.087), (200, 0.776)):
        found = published_cases.sphere(120, reynolds)
        rows.append(
            near(f"Sphere at Re {reynolds}, Cd", found["drag"].sum(), expected, 0.02 * expected)
        )
        for axes, key, label in zip(row, ("cp", "cf"), ("Cp", "Axial Cf"), strict=True):
            axes.plot(found["x"], found[key], label=f"Re {reynolds}")
            axes.set(title="Laminar sphere", xlabel="x / D", ylabel=label)
    return rows


def plate(row: Any, data: Path) -> list[Row]:
    theirs, counts = read_columns(data / "flatplate_sst_cf.csv"), [64, 96, 128, 192]
    runs = [published_cases.flat_plate(count) for count in counts]
    cf = [np.interp(0.97, run["x"], run["cf"]) for run in runs]
    row[0].plot(runs[-1]["x"], runs[-1]["cf"], label="built-in")
    row[0].plot(theirs["x"], theirs["cf"], "--", color=ACCENT, label="CFL3D")
    row[0].set(title="Flat plate", xlabel="x", ylabel="Cf", ylim=(0.002, 0.005))
    row[1].plot(counts, cf, "o-", label="built-in")
    row[1].axhline(0.002691, ls="--", color=ACCENT, label="CFL3D")
    row[1].set(xlabel="Cells away from the wall", ylabel="Cf at x = 0.97")
    return [near("Flat plate, Cf at x = 0.97", cf[-1], 0.002691, 0.03 * 0.002691)]


def driver(row: Any, data: Path) -> list[Row]:
    found = published_cases.driver(96, data)
    for axes, key, span in zip(row, ("cp", "cf"), ((-0.1, 0.7), (-0.001, 0.004)), strict=True):
        theirs, measured = (
            read_columns(data / f"driver_{key}_{each}.csv") for each in ("cfl3d_sst", "measured")
        )
        level = np.interp(-0.457, theirs["x_m"], theirs[key]) if key == "cp" else 0
        axes.plot(found["x"], found[key], label="built-in")
        axes.plot(theirs["x_m"], theirs[key] - level, "--", color=ACCENT, label="CFL3D")
        axes.plot(measured["x_m"], measured[key], "k.", label="measured")
        axes.set(
            title="Driver's flow",
            xlabel="x (m)",
            ylabel=key.capitalize(),
            xlim=(-0.6, 1),
            ylim=span,
        )
    separation, reattachment = published_cases.zero_crossings(found["x"], found["cf"])
    return [
        near("Driver's flow, separation (m)", separation, -0.023, 0.03),
        near("Driver's flow, reattachment (m)", reattachment, 0.265, 0.03),
        near("Driver's flow, highest Cp", found["cp"].max(), 0.609, 0.02),
    ]


def convergence(row: Any, _: Path) -> list[Row]:
    baseline_m = profile.baseline()
    space = space_of(read_shroud(ShroudSettings()))
    mesh, variables = shroud_mesh(baseline_m, PRESETS["standard"]), space.variables(baseline_m)
    cold = solver.solve(mesh, AIR, ConvergenceCriteria(1e-10, 500, 3600))
    falls = {name: np.array([each[name] for each in cold.history]) for name in MERIDIONAL.names}
    for name, values in falls.items():
        row[0].semilogy(values / values[0], lw=1, label=name.replace("_", " "))
    row[0].set(title="Baseline", xlabel="Step", ylabel="Residual over the first")
    orders = min(np.log10(values[0] / values[-1]) for values in falls.values())

    designs_m = space.random_designs(baseline_m, 60)
    morphs = [replace(mesh, points_m=variables.morph(mesh.points_m, each)) for each in designs_m]
    sound = [each for each in morphs if quality_of(each, faces_of(each)).fault is None][:50]
    warm = [
        solver.solve(each, AIR, ConvergenceCriteria(1e-3, 4000, 3600), cold.flow.fields)
        for each in sound
    ]
    row[1].hist([each.iterations for each in warm], np.arange(2.5, 20), label="random designs")
    row[1].set(title="Warm starts", xlabel="Steps", ylabel="Designs")
    count = sum(each.status == "ok" for each in warm)
    return [
        ("Baseline, least fall of a residual (orders)", "8 or more", f"{orders:.1f}", orders >= 8),
        ("Random designs that converge", "48 of 50", f"{count} of {len(sound)}", count >= 48),
    ]


def adjoint(row: Any, _: Path) -> list[Row]:
    baseline_m, rows = profile.baseline(), []
    space = space_of(read_shroud(ShroudSettings()))
    variables = space.variables(baseline_m)
    for disc, names in ((None, ("speedup", "drag_coefficient")), (Disc(0.8), ("cp",))):
        conditions = replace(AIR, disc=disc)
        mesh = shroud_mesh(baseline_m, replace(PRESETS["standard"], loaded=bool(disc)))
        directions = np.eye(24 + bool(disc), 25)
        found = loaded_cases.slopes(mesh, conditions, variables, directions)
        for name in names:
            errors = np.abs(found[name][0] / found[name][1] - 1)
            what = f"Adjoint of `{name}` beside central differences, worst of {len(errors)}"
            rows.append((what, "under 1 %", f"{100 * errors.max():.2f} %", errors.max() < 0.01))
            row[0].semilogy(np.abs(found[name][0]), "o", label=name)
            row[1].semilogy(errors, "o", label=name)
    row[0].set(title="Adjoint", xlabel="Variable", ylabel="Size of the derivative (1/m)")
    row[1].set(xlabel="Variable", ylabel="Relative error")
    return rows


def loaded(row: Any, _: Path) -> list[Row]:
    sizes, fine, rows = replace(PRESETS["standard"], loaded=True), PRESETS["fine"], []

    def beside(what: str, found: float, expected: float, share: float) -> None:
        rows.append(near(what, found, round(expected, 4), share * expected))

    cts, ratios = [0.2, 0.4, 0.6, 0.8], [4, 6, 8]
    inductions = [loaded_cases.bare_disc_induction(loaded_cases.DISC_SIZES, ct) for ct in cts]
    for ct, pair in zip(cts, inductions, strict=True):
        beside(f"Bare disc at Ct {ct}, induction beside momentum theory's", *pair, 0.03)
    row[0].plot(cts, inductions, "o-", lw=1, label=["in the flow", "momentum theory"])
    row[0].set(title="Bare disc", xlabel="Ct", ylabel="Axial induction")
    powers = [loaded_cases.bare_blades_cp(fine, ratio) for ratio in ratios]
    for ratio, pair in zip(ratios, powers, strict=True):
        beside(f"Bare blades at tip-speed ratio {ratio}, Cp beside the BEM's", *pair, 0.05)
    row[1].plot(ratios, powers, "o-", lw=1, label=["in the flow", "BEM"])
    row[1].set(title="Bare blades", xlabel="Tip-speed ratio", ylabel="Cp")
    shrouds = {
        "baseline": profile.baseline(),
        "brimmed": read_profile(SHIPPED / "cases/brimmed.csv"),
    }
    for name, profile_m in shrouds.items():
        mesh, conditions = shroud_mesh(profile_m, sizes), replace(AIR, disc=Disc(0.8))
        both = [
            loaded_cases.functionals_of(mesh, conditions, at)["cp"]
            for at in ("builtin", "openfoam")
        ]
        beside(f"The {name} shroud at Ct 0.8, Cp beside OpenFOAM's", *both, 0.05)
    return rows


def ducted(row: Any, _: Path) -> list[Row]:
    presets = list(PRESETS)
    found = [reference_duct.frontal_cp(preset) for preset in presets]
    theirs = reference_duct.frontal_cp("draft", "openfoam")
    rows = [
        near("Reference duct on `standard`, Cp on the frontal area", found[1], 0.677, 0.015),
        near("The same over that on `fine`", found[1] / found[2], 1, 0.005),
        near("The same over OpenFOAM's, both on `draft`", found[0] / theirs, 1, 0.02),
    ]
    row[0].plot(presets, found, "o-", label="built-in")
    row[0].plot(presets[:1], [theirs], "s", label="OpenFOAM")
    row[0].set(title="Reference duct", ylabel="Cp on the frontal area", ylim=(0.65, 0.7))
    for blockage in (0.1, 0.2):
        share = loaded_cases.blocked_disc_cp(PRESETS["standard"], blockage) * (1 - blockage) ** 2
        rows.append(
            near(f"Bare disc at blockage {blockage}, Cp over theory's", share * 27 / 16, 1, 0.03)
        )
    for name, (exact, central) in reference_duct.bladed_slopes(
        *reference_duct.posed("draft")
    ).items():
        errors = 100 * np.abs(exact / central - 1)
        rows.append(near(f"Blades' adjoint by {name}, greatest error in %", errors.max(), 0, 1))
        row[1].semilogy(["power", "thrust", "drag"], errors, "o", label=name)
    row[1].set(title="Blades' adjoint beside central differences", ylabel="Error (%)")
    return rows


def robustness(row: Any, _: Path) -> list[Row]:
    found = varied_ducts.every_flow()
    rows: list[Row] = [
        (f"{name}, load {load}", "steady", steps, False)
        for (name, load), steps in found.items()
        if isinstance(steps, str)
    ]
    for axes, loads in zip(row, (varied_ducts.LOADS[:-1], ["blades"]), strict=True):
        counts = [at for (_, load), at in found.items() if load in loads and isinstance(at, int)]
        axes.hist(counts, 30, label="with blades" if "blades" in loads else "empty, or with a disc")
        axes.set(title="From the free stream", xlabel="Steps", ylabel="Flows")
    steady = len(found) - len(rows)
    return [(f"Steady flows of {len(found)}", "97 or more", str(steady), steady >= 97), *rows]


def noise(row: Any, data: Path) -> list[Row]:
    """The model was fitted to these tests, so they show its error and prove nothing."""
    table, rows = read_columns(data.parent / "bpm" / "measured_spectra.csv"), []
    for at, name in enumerate(np.unique(table["case"])):
        case = {key: values[table["case"] == name] for key, values in table.items()}
        chord_m, speed_m_s, alpha_deg = (
            case[key][0] for key in ("chord_m", "velocity_m_s", "alpha_effective_deg")
        )
        sizes = {"--chord": chord_m, "--span": 0.4572, "--speed": speed_m_s, "--distance": 1.22}
        sizes |= {"--sound-speed": 340.46, "--viscosity": 1.4529e-5}
        found = strip_record(sizes, alpha_deg, True, None, False)
        label = f"{chord_m:g} m, {speed_m_s:g} m/s, {alpha_deg:g}°"
        axes, colour = row[at // 2], SERIES[at % 2]
        axes.semilogx(found["frequency_hz"], found["spl_db"], color=colour, label=label)
        axes.plot(case["frequency_Hz"], case["spl_dB"], "o", color=colour, ms=4)
        axes.set(title="BPM, and measured (dots)", xlabel="Frequency (Hz)", ylabel="Level (dB)")
        axes.set_ylim(30, 90)
        misses = np.interp(case["frequency_Hz"], found["frequency_hz"], found["spl_db"])
        rms_db = np.sqrt(np.mean((misses - case["spl_dB"]) ** 2))
        rows.append((f"Measured noise, {label}: rms error", "–", f"{rms_db:.1f} dB", None))
    return rows


def main(name: str, data: str) -> None:
    every = exact, sphere, plate, driver, convergence, adjoint, loaded, noise
    every += empty, propeller, bahaj, phasevi, tiploss, ducted, robustness
    every += corrections, resolved, aerodyn, powercurve, quietness
    every += wakes, steering, layouts
    checks = {check.__name__: check for check in every}
    with house_style():
        height = 2 if name in ("propeller", "corrections") else 1
        figure, grid = panels(height, 2, 3.3 * height)
        row = grid.ravel()
        rows = checks[name](row, Path(data))
        for axes in row:
            axes.legend()
        Path(f"{name}.png").write_bytes(as_png(figure))
    verdicts = {True: "yes", False: "**no**", None: "–"}
    lines = [f"| {' | '.join(words)} | {verdicts[met]} |\n" for *words, met in rows]
    Path(f"{name}.md").write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
