"""The blade search's speed, and the Cp that it reaches in a uniform speed-up."""

import tempfile
from pathlib import Path

from meltemi.files import read_json
from meltemi.studies.blade import steps
from meltemi.studies.blade.settings import BladeSettings


def main() -> None:
    print("| Uniform γ | Cp | At tip-speed ratio | Blades | Seconds |\n" + "| --- " * 5 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        polar, summary = Path(scratch, "rg15.csv"), Path(scratch, "summary.json")
        steps.polar(polar, BladeSettings())
        for speedup in (1.40, 1.55, 1.65):
            steps.design(polar, None, summary, BladeSettings(speedup=speedup), key="")
            row = "| {cp_max:.3f} | {tsr_at_cp_max:.2f} | {evaluations:,} | {seconds:.0f} |"
            print(f"| {speedup:.2f}", row.format(**read_json(summary)), flush=True)
        for program in ("neuralfoil", "xfoil"):
            steps.polar(polar, settings := BladeSettings(speedup=1.55, polar=program))
            steps.design(polar, None, summary, settings, key="")
            row = "Cp {cp_max:.3f} at {tsr_at_cp_max:.2f}; {polar_points_dropped} angles dropped"
            print(f"With {program}'s polar, in γ 1.55:", row.format(**read_json(summary)))


if __name__ == "__main__":
    main()
