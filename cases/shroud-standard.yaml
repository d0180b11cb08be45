# The standard problem: optimise a shroud for speed-up, verify it, and design blades.
# The settings shown are at their defaults, but for max_volume_ratio; docs/settings.md lists all.
# Units are SI and angles are degrees. Paths are relative to this file.

shroud:
  # `baseline`; or a table of x_m,r_m round a closed loop, with the rotor plane at x = 0; or
  # {airfoil: naca4412, chord_m: 3.939, angle_deg: 10, leading_edge_m: [-1.4, 3.1]}.
  profile: baseline

  wind_speed_m_s: 6.0
  viscosity_m2_s: 1.4324e-5   # kinematic
  density_kg_m3: 1.225        # only scales pressures and forces
  turbulence_intensity: 0.01  # at the inlet, as a fraction of the wind speed
  eddy_viscosity_ratio: 10.0  # at the inlet

  solver: builtin             # or openfoam
  # The search's mesh. null is standard for builtin and draft for openfoam.
  # draft, standard or fine, all resolved to the wall; or sizes in chords:
  # {wall_spacing: 0.011, first_cell: 2e-5, layer_growth: 1.2, near_size: 0.035, size_growth: 0.155}.
  mesh: null
  convergence:
    tolerance: 1.0e-3         # on residuals and the speed-up's swing; a tenth for the final check
    max_iterations: 4000      # of one solution
    timeout_s: 3600           # of one solution

  # speedup (the mean of γ along the radius), area_speedup (over the area), published_cost, or
  # power (of a uniform disc, whose loading is searched too): see cases/turbine.yaml.
  objective: speedup
  disc: null                  # a rotor in every flow: {thrust_coefficient: 0.8, bounds: [0.4, 1.1]}
  centre_body: null           # or {radius_m: 0.4, nose_x_m: -0.8, tail_x_m: 1.6}
  shape: standard             # or free, for large changes: see cases/shroud-free.yaml
  remesh: false               # whether the best design gets a fresh mesh when its own is distorted
  lattice:                    # the B-spline lattice that morphs the mesh; its outer ring is fixed
    columns: 7
    rows: 5
    degree_x: 6               # below columns
    degree_r: 4               # below rows
  bounds_m: {}                # in place of the standard ones, by variable: {r_5_3: [4.3, 4.9]}

  # The rotor radius and the length are always held. A ratio is to the baseline; null is no limit.
  limits:
    max_volume_ratio: 0.845   # a little over 15 % lighter
    max_volume_m3: null
    max_exit_radius_ratio: null
    max_exit_radius_m: null
    min_thickness_ratio: null
    min_thickness_m: null     # the diameter of the largest circle inside the section
    max_drag_coefficient: null  # on the rotor's area

  search:
    # null is gradient for builtin and trust-region for openfoam; de is for thousands of designs.
    method: null
    budget: 60                # the most designs to solve; raise it to continue a study
    tolerance: 2.0e-4         # it stops when it gains less than this share; 0 spends the budget
    seed: 0
    window: null              # designs in flight; by default 2 for gradient, or twice the workers
    population: null          # of de; by default an eighth of the budget, from 5 to 60
    mix_numerics: false       # whether to continue a search whose designs have older numerics
    keep_fields: leaders      # the designs that were the best of their time; or all

  verify:                     # baseline and best again, on fresh meshes; or false
    solver: null              # openfoam, or builtin if OpenFOAM is not installed
    mesh: null                # standard, or fine if builtin checks itself
    reynolds_factors: []      # the best shroud again at these multiples of the Reynolds number

blade:
  airfoil: rg15               # an outline file, a NACA four-digit name, or a name AeroSandbox has
  reynolds: 3.0e+5            # of its polar
  polar: neuralfoil           # or xfoil
  blades: 3
  elements: 31
  hub_ratio: 0.15             # the hub's radius over the tip's
  tip_clearance_ratio: 0.01   # the gap at the tip, over the shroud's rotor radius
  tip_loss: true              # in the turbine study, it follows the tip gap
  hub_loss: true
  tip_speed_ratios: [3, 4, 5, 6, 7, 8, 9]  # the sum of Cp over these is maximised

  # [low, high] for each control point, evenly spaced from hub to tip. For the chord, null is
  # [[0.40, 0.70], [0.20, 0.45], [0.10, 0.30], [0.10, 0.25], [0.07, 0.20]], scaled to the rotor.
  chord_bounds_m: null
  twist_bounds_deg: [[25, 40], [10, 25], [3, 17], [0, 10], [-3, 7]]

  # Only without a shroud section: a uniform γ (1 is a bare rotor), and the tip's radius.
  speedup: null
  rotor_radius_m: null

  search:
    budget: 120000            # blades to evaluate
    seed: 0

cluster:                      # only for meltemi run --slurm
  partition: null
  account: null
  setup: []                   # lines of bash, such as [module load openfoam]
  mpi: mpirun                 # starts the tasks of rotor.cfd
  time_factor: 1.0            # scales every job's time limit
  memory_factor: 1.0
