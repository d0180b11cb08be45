"""Runs a rotor in AeroDyn's driver, of OpenFAST 5.0, with steady polars and a steady wake."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from meltemi.arrays import Columns, FloatArray
from meltemi.rotor.operation import Inflow, Model, Points

_STEPS = 36  # of a revolution

# AeroDyn reads its files line by line. Here only a comma ends a line, and === stands for a heading.
_DRIVER = """===, ===, ===, False Echo, 0 MHK, 3 AnalysisType, 1 TMax, 1 DT, "aerodyn.dat" AeroFile,
===, {density} FldDens, 1.5e-5 KinVisc, 335 SpdSound, 103500 Patm, 1700 Pvap, 0 WtrDpth,
===, 0 CompInflow, "unused" InflowFile, 9 HWindSpeed, {height} RefHt, 0 PLExp,
===, 0 CompSeaSt, "unused" SeaStFile, ===, 1 NumTurbines,
===, True BasicHAWTFormat(1), 0 0 0 BaseOriginInit(1), {blades} NumBlades(1), {hub} HubRad(1),
{height} HubHt(1), 0 Overhang(1), {tilt} ShftTilt(1), {cone} Precone(1), 0 Twr2Shft(1),
===, 0 BaseMotionType(1), 1 DegreeOfFreedom(1), 0 Amplitude(1), 0 Frequency(1),
"unused" BaseMotionFileName(1), 0 NacYaw(1), 1 RotSpeed(1), 0 BldPitch(1),
===, "unused" TimeAnalysisFileName, ===, 1 NumCases, ===, ===,
{wind} {shear} {rpm} {pitch} {yaw} {step} {end} 0 0 0,
===, "ES15.8E2" OutFmt, 1 OutFileFmt, 0 WrVTK, 1 WrVTK_Type, 1 VTKHubRad, 0 0 0 1 1 1 VTKNacDim"""
_AERODYN = """===, ===, ===, False Echo, "default" DTAero, 1 Wake_Mod, 0 TwrPotent, 0 TwrShadow,
False TwrAero, False CavitCheck, False NacelleDrag, False CompAA, "unused" AA_InputFile,
===, "default" AirDens, "default" KinVisc, "default" SpdSound, "default" Patm, "default" Pvap,
===, 1 BEM_Mod, ===, {skew} Skew_Mod, False SkewMomCorr, {skew} SkewRedistr_Mod,
"default" SkewRedistrFactor, ===, True TipLoss, True HubLoss, True TanInd, True AIDrag, True TIDrag,
"default" IndToler, 500 MaxIter, ===, False SectAvg, 1 SectAvgWeighting, 5 SectAvgNPoints,
-60 SectAvgPsiBwd, 60 SectAvgPsiFwd, ===, 0 DBEMT_Mod, 4 tau1_const, ===, "unused"
OLAFInputFileName, ===, False AoA34, 0 UA_Mod, True FLookup, 3 IntegrationMethod, 0 UAStartRad, 1
UAEndRad, ===, 1 AFTabMod, 1 InCol_Alfa, 2 InCol_Cl, 3 InCol_Cd, 0 InCol_Cm, 0 InCol_Cpmin,
{count} NumAFfiles, {polars},
===, False UseBlCm, "blade.dat" ADBlFile(1), "blade.dat" ADBlFile(2), "blade.dat" ADBlFile(3),
===, 0 VolHub, 0 HubCenBx, ===, 0 VolNac, 0 0 0 NacCenB, 0 0 0 NacArea, 0 0 0 NacCd, 0 0 0
NacDragAC, ===, False TFinAero, "unused" TFinFile, ===, 0 NumTwrNds, ===, ===,
===, False SumPrint, 1 NBlOuts, {node} BlOutNd, 0 NTwOuts, 1 TwOutNd, OutList,
RtFldPwr, RtFldFxh, B1Azimuth, B1N1Fx, END"""
_POLAR = """1 InterpOrd, 0.2 RelThickness, 1 NonDimArea, 0 NumCoords, "unused" BL_file, 1 NumTabs,
1 Re, 0 UserProp, False InclUAdata, {count} NumAlf, {rows}"""
_BLADE = """===, ===, ===, {count} NumBlNds,
BlSpn BlCrvAC BlSwpAC BlCrvAng BlTwist BlChord BlAFID, (m) (m) (m) (deg) (deg) (m) (-), {rows}"""


def driver() -> str:
    """That which validation/Snakefile installs, or else the one on PATH."""
    own = Path("openfast/bin/aerodyn_driver").absolute()
    return str(own) if own.exists() else shutil.which(own.name) or own.name


def revolution(model: Model, at: Points, inflow: Inflow, station: int) -> Columns:
    """Power, thrust, and a station's normal force, over the second revolution of a straight
    blade."""
    turbine, blade, polars = model.turbine, model.turbine.blade, model.rotor.polars
    count, period_s = len(polars), 60 / float(at.rpm)
    span_m, straight = blade.radius_m - turbine.hub_radius_m, np.zeros((3, count))
    nodes = _rows(span_m, *straight, blade.twist_deg, blade.chord_m, np.arange(count) + 1)
    files = {
        "run.dvr": _DRIVER.format(
            density=inflow.density_kg_m3,
            height=turbine.hub_height_m,
            blades=turbine.blades,
            hub=turbine.hub_radius_m,
            tilt=-inflow.tilt_deg,
            cone=-turbine.cone_deg,
            wind=at.wind_m_s,
            shear=inflow.shear_exponent,
            rpm=at.rpm,
            pitch=at.pitch_deg,
            yaw=inflow.yaw_deg,
            step=period_s / _STEPS,
            end=2 * period_s,
        ),
        "aerodyn.dat": _AERODYN.format(
            skew=int(model.skewed_wake),
            count=count,
            polars=", ".join(f'"polar{number}.dat" AFNames' for number in range(count)),
            node=station + 1,
        ),
        "blade.dat": _BLADE.format(count=count, rows=nodes),
    }
    for number, polar in enumerate(polars):
        rows = _rows(polar.alpha_deg, polar.cl, polar.cd)
        files[f"polar{number}.dat"] = _POLAR.format(count=len(polar.cl), rows=rows)
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in files.items():
            lines = [" ".join(line.split()) for line in text.split(",")]
            Path(scratch, name).write_text("\n".join(lines) + "\n")
        run = subprocess.run([driver(), "run.dvr"], cwd=scratch, capture_output=True, text=True)
        if run.returncode:
            raise RuntimeError(f"AeroDyn failed; is it of OpenFAST 5.0?\n{run.stdout[-1500:]}")
        lines = next(Path(scratch).glob("*.out")).read_text().splitlines()
    names = next(line for line in lines if line.lstrip().startswith("Time")).split()
    table = dict(zip(names, np.loadtxt(lines[-_STEPS:]).T, strict=True))
    ours = {"power_w": "RtFldPwr", "thrust_n": "RtFldFxh", "azimuth_deg": "B1Azimuth"}
    return {key: table[name] for key, name in (ours | {"normal_n_m": "B1N1Fx"}).items()}


def _rows(*columns: FloatArray) -> str:
    return ", ".join(" ".join(f"{value:.10g}" for value in row) for row in np.transpose(columns))
