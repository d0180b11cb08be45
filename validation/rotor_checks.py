"""The rotor study, as a user runs it, beside measured rotors and beside AeroDyn."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import aerodyn_peer
import numpy as np
from measured_cases import Table, naca_63_8xx, table
from rows import Row

import meltemi
from meltemi.arrays import FloatArray
from meltemi.formats.csv_files import read_columns, write_columns
from meltemi.report.style import SERIES
from meltemi.rotor.operation import RPM, Inflow, Output, Points, points
from meltemi.studies.rotor.inputs import model_of
from meltemi.studies.rotor.settings import RotorSettings

_ROTATION: dict[str, Any] = {"rotational_correction": True}
_CORRECTIONS: dict[str, dict[str, Any]] = {
    "no correction": {},
    "local Re": {"reynolds": "local"},
    "local Re and rotation": {"reynolds": "local"} | _ROTATION,
}
_LOADS = {"torque_nm": "Torque (N m)", "thrust_n": "Thrust (N)"}


def bahaj_settings(folder: Path) -> Table:
    """Writes the rotor's files, and returns its section of the settings."""
    given, percents = table("bahaj"), (12, 15, 18, 21, 24)
    blade = given["blade"]
    # The load falls quickly toward the tip, where the table has too few stations.
    r_m = np.union1d(blade["r_m"], [0.37, 0.39, 0.395, 0.398])
    columns = {name: np.interp(r_m, blade["r_m"], values) for name, values in blade.items()}
    columns["thickness_percent"] = 100 * columns.pop("thickness")
    outlines = {f"section{each}": naca_63_8xx(each / 100) for each in percents}
    airfoils = dict(zip(outlines, percents, strict=True))
    return _written(folder, given, columns, outlines) | {"airfoils": airfoils}


def phase_vi_settings(folder: Path) -> Table:
    given, angles = table("phase-vi"), np.linspace(0, 2 * np.pi, 100, endpoint=False)
    names = np.where(np.array(given["blade"]["r_m"]) > given["round_within_m"], "s809", "round")
    outlines = {
        "s809": np.c_[given["s809"]["x"], given["s809"]["y"]],
        "round": np.c_[1 + np.cos(angles), np.sin(angles)] / 2,
    }
    control = {"pitch": "fixed", "rpm": given["rpm"], "fine_pitch_deg": given["pitch_deg"]}
    settings = _written(folder, given, given["blade"] | {"airfoil": names}, outlines)
    return settings | {"control": control}


def _written(folder: Path, given: Table, blade: Table, outlines: dict[str, FloatArray]) -> Table:
    (polars := folder.absolute() / "airfoils").mkdir(parents=True, exist_ok=True)
    write_columns(polars.parent / "blade.csv", blade)
    for name, outline in outlines.items():
        np.savetxt(polars / f"{name}_coords.txt", outline, header=name, comments="")
    keys = "blades", "hub_radius_m", "density_kg_m3", "viscosity_m2_s"
    files = {"turbine": str(polars.parent / "blade.csv"), "polars": str(polars)}
    return files | {key: given[key] for key in keys} | {"tip_radius_m": given["blade"]["r_m"][-1]}


def _output(settings: Table, at: Points) -> Output:
    return model_of(RotorSettings(**settings)).output(at, Inflow(settings["density_kg_m3"]))


def _beside(found: float, measured: float, form: str) -> str:
    return f"{found:{form}} ({100 * (found / measured - 1):+.1f} %)"


def corrections(row: Any, data: Path) -> list[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        rows = _bahaj(row[:2], bahaj_settings(Path(scratch, "bahaj")))
        settings = phase_vi_settings(Path(scratch, "phase-vi"))
        variants = {name: settings | more for name, more in _CORRECTIONS.items()}
        if (polar := data.parent / "nrel-phase-vi/polars/mod_s809_outboard.csv").exists():
            tabulated = phase_vi_settings(Path(scratch, "tabulated"))
            shutil.copyfile(polar, Path(tabulated["polars"], "s809.csv"))
            variants |= {"NREL's tip polar": tabulated, "… and rotation": tabulated | _ROTATION}
        return rows + _phase_vi(row[2:], variants)


def _bahaj(row: Any, settings: Table) -> list[Row]:
    given, ratios, rows = table("bahaj"), np.arange(40, 79) / 10, []
    rpm = ratios * given["speed_m_s"] / settings["tip_radius_m"] / RPM
    at = points(given["speed_m_s"], rpm, given["pitch_deg"])
    outputs = {name: _output(settings | more, at) for name, more in _CORRECTIONS.items()}
    for axes, key in zip(row, ("cp", "ct"), strict=True):
        axes.plot(*given[key].values(), "k.", label="measured")
        axes.set(title="Bahaj's tidal rotor", xlabel="Tip-speed ratio", ylabel=key.capitalize())
        axes.set_ylim(0, 1.1 * max(given[key]["measured"]))
        for (name, output), colour in zip(outputs.items(), SERIES, strict=False):
            axes.plot(ratios, getattr(output, key), color=colour, lw=1.4, label=name)
        for ratio in (4.2, 6, 7.6):
            measured = np.polyval(np.polyfit(*given[key].values(), 2), ratio)
            found = (np.interp(ratio, ratios, getattr(each, key)) for each in outputs.values())
            what = f"Bahaj at {ratio}, {key.capitalize()}: {'; '.join(outputs)}"
            text = "; ".join(_beside(each, measured, ".3f") for each in found)
            rows.append((what, f"{measured:.3f}", text, None))
    return list(rows)


def _phase_vi(row: Any, variants: dict[str, Table]) -> list[Row]:
    given, winds_m_s, rows = table("phase-vi"), np.arange(10, 33) / 2, []
    at = points(winds_m_s, given["rpm"], given["pitch_deg"])
    outputs = {name: _output(settings, at) for name, settings in variants.items()}
    for axes, (key, label) in zip(row, _LOADS.items(), strict=True):
        measured, low, high = (np.array(given[key][each]) for each in ("measured", "low", "high"))
        bars = [measured - low, high - measured]
        axes.errorbar(given["wind_m_s"], measured, bars, fmt="k.", capsize=3, label="measured")
        axes.set(title="NREL Phase VI", xlabel="Wind (m/s)", ylabel=label, ylim=(0, 4400))
        for (name, output), colour in zip(outputs.items(), SERIES, strict=False):
            axes.plot(winds_m_s, getattr(output, key), color=colour, lw=1.4, label=name)
        for wind_m_s, expected in zip(given["wind_m_s"], measured, strict=True):
            found = (
                np.interp(wind_m_s, winds_m_s, getattr(each, key)) for each in outputs.values()
            )
            what = f"Phase VI at {wind_m_s} m/s, {label}: {'; '.join(outputs)}"
            text = "; ".join(_beside(each, expected, ".0f") for each in found)
            rows.append((what, str(expected), text, None))
    return list(rows)


def resolved(row: Any, _: Path) -> list[Row]:
    """Phase VI at 7 m/s, by blade-resolved CFD. A run that was cut short carries on.

    Its root sheds vortices, so the forces never settle; their mean and swing are given.
    """
    given, folder = table("phase-vi"), Path("phase-vi")
    settings = phase_vi_settings(folder) | {"wind_speed_m_s": 7, "reynolds": "local"}
    settings["cfd"] = {"meshes": ["coarse", "standard"], "start_from_coarser": True, "tasks": 1}
    settings["cfd"] |= {"residual_tolerance": 0.01, "max_iterations": 800}
    flows = meltemi.run_study({"rotor": settings}, folder / "results", cores=1)["rotor"]["cfd_runs"]
    rows: list[Row] = []
    for flow in reversed(flows):
        what = f"Phase VI at 7 m/s, blade-resolved on `{flow['mesh']}`"
        rows.append((what, "a steady flow", flow["status"], flow["converged"]))
        if (
            not (tables := folder / "results/rotor/cfd" / flow["name"])
            .joinpath("span.csv")
            .exists()
        ):
            continue
        span, forces = (read_columns(tables / name) for name in ("span.csv", "forces.csv"))
        for axes, key in zip(row, ("driving_n_m", "thrust_n_m"), strict=True):
            if not axes.lines:
                axes.plot(span["r_m"], span[f"bem_{key}"], "k--", lw=1.2, label="BEM")
            axes.plot(span["r_m"], span[key], label=flow["mesh"])
        for key, label in _LOADS.items():
            measured, last = given[key]["measured"][0], forces[key][-200:]
            found = f"{_beside(last.mean(), measured, '.0f')} ± {np.ptp(last) / 2:.0f}"
            is_met = abs(last.mean() / measured - 1) <= 0.05
            rows.append((f"{what}: {label}", f"{measured} ± 5 %", found, is_met))
    for axes, label in zip(row, ("Driving force", "Thrust"), strict=True):
        axes.set(title="NREL Phase VI at 7 m/s", xlabel="r (m)", ylabel=f"{label} (N/m)")
    return rows


def aerodyn(row: Any, _: Path) -> list[Row]:
    """The skewed wake hardly moves the mean power, so the load round the azimuth is compared
    too."""
    skewed = model_of(RotorSettings(turbine="nrel5mw", skewed_wake=True))
    models = {"skewed wake": skewed, "no correction": replace(skewed, skewed_wake=False)}
    r_m, inflow, rows = skewed.rotor.radius_m, Inflow(yaw_deg=20), []
    station = int(np.argmin(np.abs(r_m - 0.75 * r_m[-1])))
    for number, at in enumerate((points(8, 9.16, 0), points(11.4, 12.1, 0), points(16, 12.1, 12))):
        for (name, model), colour in zip(models.items(), SERIES, strict=False):
            theirs = aerodyn_peer.revolution(model, at, inflow, station)
            what = f"NREL 5 MW in 20° of yaw at {at.wind_m_s:g} m/s, {name}"
            found, expected = model.output(at, inflow).power_w / 1e3, theirs["power_w"].mean() / 1e3
            text, is_met = _beside(float(found), expected, ".0f"), abs(found / expected - 1) < 0.03
            rows.append(
                (f"{what}: kW beside AeroDyn's", f"{expected:.0f} ± 3 %", text, bool(is_met))
            )
            order = np.argsort(theirs["azimuth_deg"] % 360)
            azimuth_deg, normal_n_m = (
                theirs["azimuth_deg"][order] % 360,
                theirs["normal_n_m"][order],
            )
            ours_n_m = model.elements(at, inflow, azimuth_deg).normal_n_m[:, station]
            worst = 100 * np.abs(ours_n_m / normal_n_m - 1).max()
            what = "… normal force at 75 % of the radius, at worst over a revolution"
            rows.append((what, "within 3 %", f"{worst:.2f} %", bool(worst < 3)))
            for axes in row[number : number + 1]:
                axes.plot(azimuth_deg, ours_n_m, color=colour, lw=1.4, label=name)
                axes.plot(azimuth_deg, normal_n_m, ".", color=colour, label="… by AeroDyn")
                title = f"20° of yaw at {at.wind_m_s:g} m/s"
                axes.set(title=title, xlabel="Azimuth (°)", ylabel="Normal force at 0.75 R (N/m)")
                axes.margins(y=0.5)
    return list(rows)
