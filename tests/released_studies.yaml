# Small runs that between them write every kind of result of format version 1.
# `larger` continues each one; test_format_1.py makes them with the released commit.

ducted:
  settings:
    shroud:
      mesh: &coarse
        {wall_spacing: 0.05, first_cell: 1.0e-4, layer_growth: 1.6, near_size: 0.15, size_growth: 0.45}
      objective: power
      density_kg_m3: 1.1
      centre_body: {}
      limits: {max_exit_radius_ratio: 1, max_drag_coefficient: 5}
      convergence: {timeout_s: 900}
      search: {budget: 3, window: 1}
      verify: {solver: builtin, mesh: *coarse, reynolds_factors: [2]}
    blade: {search: {budget: 3000}}
    turbine: {tip_speed_ratios: [6], thrust_coefficients: [0.8]}
  larger: [shroud.search.budget=4, shroud.convergence.timeout_s=1800]

openfoam:
  settings:
    shroud: {solver: openfoam, mesh: *coarse, verify: false, search: {method: de, budget: 2}}
  larger: [shroud.search.budget=3]

rotor:
  settings:
    rotor: {cfd: {meshes: [trial], tasks: 1, max_iterations: 10}}
  larger: [rotor.cfd.max_iterations=20]

noise:
  settings:
    noise:
      strips: 4
      search: {budget: 40, particles: 10, front_budget: 20}
      surrogates: {samples: 40, unseen: 10, folds: 3}
      compare: {thick: naca4424}
  larger: [noise.search.front_budget=30]

farm:
  settings:
    farm:
      layout: row.csv
      rose: rose.csv
      turbine: v80
      measured: {file: measured.csv}
      steering: {cross_checks: [shgo]}
  files:
    row.csv: "easting_m,northing_m\n0,0\n400,20\n800,40\n"
    rose.csv: "direction_deg,wind_m_s,frequency\n270,8,0.6\n268,9,0.4\n"
    measured.csv: "direction_deg,wind_m_s,turbines,relative_power\n270,8,2,0.7\n270,8,3,0.65\n"
  larger: [farm.steering.step_deg=2]

custom:
  settings:
    custom:
      command: [sh, bowl.sh]
      files: [bowl.sh]
      variables: {x: {bounds: [0, 1]}}
      search: {budget: 4}
  files:
    bowl.sh: |
      awk -F'[:,]' '/"x"/ {printf "{\"objective\": %.17g, \"excess\": -1}", ($2 - 0.3) ^ 2}' design.json > result.json
  larger: [custom.search.budget=6, custom.timeout_s=7200]
