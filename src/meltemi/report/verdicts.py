"""Each study's verdict by name, for the terminal. None of them imports a plotting library."""

from meltemi.report import (
    blade_verdict,
    custom_verdict,
    farm_verdict,
    noise_verdict,
    rotor_verdict,
    shroud_verdict,
    turbine_verdict,
)

VERDICTS = {
    "shroud": shroud_verdict.verdict_of,
    "blade": blade_verdict.verdict_of,
    "turbine": turbine_verdict.verdict_of,
    "rotor": rotor_verdict.verdict_of,
    "noise": noise_verdict.verdict_of,
    "farm": farm_verdict.verdict_of,
    "custom": custom_verdict.verdict_of,
}
