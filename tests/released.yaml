# The public names of format version 1, and where its studies keep their work.

settings:
  shroud: profile wind_speed_m_s viscosity_m2_s density_kg_m3 turbulence_intensity
    eddy_viscosity_ratio solver mesh convergence objective disc centre_body shape remesh lattice
    bounds_m limits search verify
  shroud.profile: airfoil chord_m angle_deg leading_edge_m
  shroud.mesh: wall_spacing first_cell layer_growth near_size size_growth
  shroud.convergence: tolerance max_iterations timeout_s
  shroud.disc: thrust_coefficient bounds
  shroud.centre_body: radius_m nose_x_m tail_x_m
  shroud.lattice: columns rows degree_x degree_r
  shroud.limits: max_volume_ratio max_volume_m3 max_exit_radius_ratio max_exit_radius_m
    min_thickness_ratio min_thickness_m max_drag_coefficient
  shroud.search: method budget seed window population keep_fields
  shroud.verify: solver mesh reynolds_factors
  shroud.verify.mesh: wall_spacing first_cell layer_growth near_size size_growth
  blade: airfoil reynolds polar blades elements hub_ratio tip_clearance_ratio tip_loss hub_loss
    tip_speed_ratios chord_bounds_m twist_bounds_deg speedup rotor_radius_m search
  blade.search: budget seed
  turbine: tip_speed_ratios thrust_coefficients compare
  rotor: turbine polars airfoils hub_radius_m tip_radius_m blades cone_deg tilt_deg hub_height_m
    reynolds mass tip_loss hub_loss wind_speed_m_s rpm pitch_deg yaw_deg shear_exponent
    yaw_rate_deg_s density_kg_m3 viscosity_m2_s mean_wind_m_s weibull_shape control cfd
  rotor.control: rated_power_w efficiency min_rpm max_rpm tip_speed_ratio fine_pitch_deg cut_in_m_s
    cut_out_m_s
  rotor.cfd: wind_speeds_m_s meshes tasks tolerance max_iterations turbulence_intensity
    eddy_viscosity_ratio
  noise: turbine polars airfoils hub_radius_m tip_radius_m blades cone_deg tilt_deg hub_height_m
    reynolds scale_to_radius_m wind_speed_m_s rpm pitch_deg density_kg_m3 viscosity_m2_s
    sound_speed_m_s tripped observer_diameters redesign_from strips gauge section range objective
    floors least_confidence search surrogates compare xfoil
  noise.section: upper lower
  noise.floors: lift_to_drag cl thickness
  noise.search: budget finish_share particles inertia cognitive social front_budget seed
  noise.surrogates: samples unseen folds
  noise.compare: upper lower
  farm: layout turbine rose plant diameter_m hub_height_m types shear_exponent rose_height_m
    direction_step_deg speed_step_m_s wake steering measured shown_direction_deg shown_wind_m_s
    floris turbulence_intensity
  farm.types: turbine diameter_m hub_height_m
  farm.wake: model three_zone roughness_m jensen_k deflection yaw_loss yaw_loss_in
  farm.wake.three_zone: expansion recovery narrowing
  farm.steering: turbines min_yaw_deg max_yaw_deg step_deg direction_sd_deg robust cross_checks
  farm.measured: file sector_deg direction_sd_deg refit
  custom: command files variables goal timeout_s memory_mb search
  custom.variables: bounds start
  custom.search: method budget seed window population
  cluster: partition account setup mpi time_factor memory_factor

commands:
  run: --out --cores --set --slurm
  init: ''
  check: --set --slurm
  status: ''
  report: ''
  flow: --solver --mesh --out --set --json
  airfoil: --json
  bem: --wind --rpm --pitch --polars --airfoils --hub-radius --tip-radius --blades --cone --tilt
    --yaw --shear --hub-height --density --json
  noise: --chord --span --speed --alpha --distance --tripped --tip-alpha --flat-tip --sound-speed
    --viscosity --json

functions:
  read_results: folder
  run_study: settings out cores slurm
  solve_rotor: turbine wind_speed_m_s rpm pitch_deg
  solve_shroud: profile out

work:
  config.yaml:
    - shroud/work/flows/b84ce6d0a35a/result.json
    - shroud/work/searches/5237ba988378
    - shroud/work/searches/5237ba988378/after-60/selection.json
  cases/turbine.yaml:
    - shroud/work/flows/9894347b0b76/result.json
    - shroud/work/searches/482599d4eb17
    - shroud/work/searches/482599d4eb17/after-160/selection.json
    - shroud/work/searches/f8423e3e2423
    - shroud/work/searches/f8423e3e2423/after-160/selection.json
  cases/nrel5mw-cfd.yaml:
    - rotor/work/a1cc34e7f258/until-b08d4a82b19e/result.json
    - rotor/work/d881ccc60349/until-b08d4a82b19e/result.json
  cases/noise-ffa.yaml:
    - noise/work/front-42550093208e.json
    - noise/work/surrogates-8b1aee81cfd9.json
    - noise/work/swarm-7d5e934f464c.json
    - noise/work/xfoil-7d5e934f464c.json
  cases/horns-rev.yaml:
    - farm/work/a5d6df79d7a6/0.npz
    - farm/work/fit-51e85bd6e158.json
  cases/custom.yaml:
    - custom/work/searches/ee2081f7277f
