"""The objective of custom.yaml. It runs once for each design, in that design's folder."""

import json
import sys
from pathlib import Path

import meltemi

design = json.loads(Path("design.json").read_text())
ring = {
    "airfoil": "naca4412",
    "chord_m": 3.0,
    "angle_deg": design["angle_deg"],
    "leading_edge_m": [design["nose_x_m"], 2.5],
}
flow = meltemi.solve_shroud(ring, mesh="draft")  # or any solver of your own
if not flow["converged"]:
    sys.exit(flow["status"])  # a failed design

result = {
    "objective": flow["speedup"] - 0.2 * flow["drag_coefficient"],
    "excess": flow["exit_radius_m"] / 3.0 - 1,  # a limit, which is broken where this is positive
    "speedup": flow["speedup"],  # any other number goes into history.csv
}
Path("result.json").write_text(json.dumps(result))
