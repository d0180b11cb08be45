# The public names that release 0.2.0 adds.

settings:
  shroud.profile: tip_radius_m rotor_position layer units line gauge_m loop
  shroud: fluid depth_m ambient_turbulence_intensity ambient_length_scale_m blockage_ratio material
    envelope
  shroud.disc: tip_clearance_ratio thickness_ratio
  shroud.centre_body: table
  shroud.material: density_kg_m3 skin_m
  shroud.envelope: radius_m length_m stall_margin min_tip_gap_m min_wall_thickness_m
    min_bend_radius_m max_waviness max_mass_kg max_axial_force_n min_chord_m
    min_cavitation_margin_pa front
  shroud.envelope.stall_margin: loss tip_gap rotor_speed reynolds_factor
  shroud.envelope.front: against shares budget
  shroud.search: tolerance mix_numerics
  blade: table polars airfoils hub_radius_m tip_radius_m
  blade.airfoil: airfoil radius_ratio
  turbine: title site control
  turbine.site: mean_wind_m_s weibull_shape table storm_m_s
  turbine.control: min_rpm max_rpm tip_speed_ratio rpm generator rated_power_w efficiency
    starting_torque_nm cut_in_m_s cut_out_m_s
  rotor: rotational_correction skewed_wake fluid site_table
  rotor.control: rpm generator pitch efficiency_table pitch_schedule peak_shaving max_thrust_n
  rotor.cfd: residual_tolerance turbulence_order start_from_coarser
  noise: inflow_turbulence bluntness planform max_above_zero_lift_deg
  noise.inflow_turbulence: intensity length_scale_m thickness_correction
  noise.bluntness: thickness_m wedge_deg
  noise.planform: twist_deg chord
  noise.floors: power
  farm: turbines_off neighbours density_kg_m3 curves_density_kg_m3 speedups losses_percent
    layout_search
  farm.wake: gauss
  farm.wake.gauss: growth base_growth near_wake added_turbulence deflection drift secondary_steering
  farm.steering: bounds max_rate_deg_per_deg max_rate_deg_per_m_s table
  farm.layout_search: boundary exclusions min_spacing_diameters starts moves with_steering seed
  farm.layout_search.boundary: radius_m
  custom.search: tolerance mix_numerics

commands:
  compare: --all --json
  sweep: --out --cores --set --slurm
  bem: --reynolds --rotational-correction --skewed-wake
  farm: --direction --wind --yaw --table --set --json

functions:
  solve_farm: direction_deg wind_m_s yaw_deg file
  solve_turbine: settings wind_speed_m_s rpm

# Where the studies keep their work.
work by spec:
  config.yaml:
    - shroud/work/searches/9a82cd84271f
    - turbine/work/6485b3a28a7e/curve.json
  cases/duct-disc.yaml:
    - shroud/work/searches/b30384a1cd43
  cases/existing-turbine.yaml:
    - turbine/work/34fc8762a1df/curve.json
  cases/nrel5mw-cfd.yaml:
    - rotor/work/922cc372b365/until-b08d4a82b19e/solved.json
    - rotor/work/92af21c1ffed/until-b08d4a82b19e/solved.json
  cases/noise-du.yaml:
    - noise/work/swarm-b04bde580c9d.json
  cases/farm-layout.yaml:
    - farm/work/layout-38619bcb1a3f.json

summaries:
  shroud: numerics stop_reason optimality failed_adjoints baseline.separated_fraction
    best.separated_fraction search_numerics verified.baseline.separated_fraction
    verified.best.separated_fraction baseline.tip_clearance_ratio best.tip_clearance_ratio
    baseline.tip_speed_ratio best.tip_speed_ratio refuted checked_with_blades
    verified.baseline.tip_clearance_ratio verified.best.tip_clearance_ratio
    verified.reynolds.separated_fraction verified.reynolds.tip_clearance_ratio
  blade: numerics notes span.names span.radius_ratio span.shares source design_ratio
  turbine: numerics notes bare.rpm bare.torque_nm bare.tip_radius_m bare_exit.rpm
    bare_exit.torque_nm bare_exit.tip_radius_m gamma_bem.rpm gamma_bem.torque_nm
    gamma_bem.tip_radius_m coupled.rpm coupled.torque_nm coupled.tip_radius_m blades.count
    blades.tip_clearance_ratio blades.reynolds blades.polar_reynolds blades.local_reynolds
    blades.tip_loss blockage_ratio fluid site bare_coupled.rotor_radius_m
    bare_coupled.tip_speed_ratio bare_coupled.power_w bare_coupled.cp bare_coupled.cp_exit_area
    bare_coupled.thrust_n bare_coupled.drag_n bare_coupled.rpm bare_coupled.torque_nm
    bare_coupled.tip_radius_m aep_kwh bare_aep_kwh tip_clearance_ratio mesh_error_percent
    meshes.change meshes.cp_exit_area meshes.status meshes.stalled_fraction meshes.cells
    off_design.change off_design.cp_exit_area off_design.status off_design.stalled_fraction
    off_design.cells flow.stalled_fraction flow.warm_cp_exit_area flow.started_cp_exit_area
    operation.cut_in_m_s operation.cut_out_m_s operation.rated_wind_m_s operation.power_w
    operation.rpm operation.greatest_power_w operation.greatest_rpm operation.greatest_torque_nm
    operation.starting_torque_nm operation.runaway_tip_speed_ratio operation.mean_power_w
    operation.assumed_share operation.dumps_from_m_s operation.beyond_generator_from_m_s
    loads.running.wind_m_s loads.running.thrust_n loads.running.drag_n loads.running.total_n
    loads.parked.wind_m_s loads.parked.thrust_n loads.parked.drag_n loads.parked.total_n
    loads.parked_is_assumed loads.side_area_m2 loads.side_force_estimate_n bare_assumed_share
    bare_loads.running.wind_m_s bare_loads.running.thrust_n bare_loads.running.drag_n
    bare_loads.running.total_n bare_loads.parked.wind_m_s bare_loads.parked.thrust_n
    bare_loads.parked.drag_n bare_loads.parked.total_n bare_loads.parked_is_assumed
    bare_loads.side_area_m2 bare_loads.side_force_estimate_n cavitation.depth_m
    cavitation.blade_margin_pa cavitation.duct_margin_pa cavitation.onset_m_s cavitation.ranges_m_s
    cavitation.yield_share duct.radius_m duct.length_m duct.least_thickness_m
    duct.greatest_thickness_m duct.sheet_area_m2 duct.mass_kg duct.material lists_ratios
    failed_points check.status check.iterations check.seconds check.power_w check.drag_n
    check.solver check.method
  rotor: numerics pitch_at_cp_max_deg cfd.residual cfd.turbulence_order cfd_runs.residual
    cfd_runs.turbulence_order aep_kwh warnings
  noise: numerics baseline.thrust_n baseline.angle_excess_deg baseline.twist_mid_deg
    baseline.twist_tip_deg baseline.chord_mid_ratio baseline.chord_tip_ratio best.thrust_n
    best.angle_excess_deg best.twist_mid_deg best.twist_tip_deg best.chord_mid_ratio
    best.chord_tip_ratio surrogates.predicted_optimum.power_w
    surrogates.predicted_optimum.angle_excess_deg surrogates.predicted_optimum.twist_mid_deg
    surrogates.predicted_optimum.twist_tip_deg surrogates.predicted_optimum.chord_mid_ratio
    surrogates.predicted_optimum.chord_tip_ratio surrogates.optimum.thrust_n
    surrogates.optimum.angle_excess_deg surrogates.optimum.twist_mid_deg
    surrogates.optimum.twist_tip_deg surrogates.optimum.chord_mid_ratio
    surrogates.optimum.chord_tip_ratio xfoil.baseline.thrust_n xfoil.best.thrust_n
    xfoil.baseline.twist_mid_deg xfoil.baseline.twist_tip_deg xfoil.baseline.chord_mid_ratio
    xfoil.baseline.chord_tip_ratio xfoil.best.twist_mid_deg xfoil.best.twist_tip_deg
    xfoil.best.chord_mid_ratio xfoil.best.chord_tip_ratio surrogates.predicted_optimum.spl_db
  farm: numerics steepest_deg_per_deg steepest_deg_per_m_s shown.layout_power_w layout_aep_gwh
    layout.gain_percent layout.starts_aep_gwh layout.joint.steering_alone_aep_gwh
    layout.joint.layout_alone_aep_gwh layout.joint.in_turn_aep_gwh layout.joint.together_aep_gwh
    layout.boundary_margin_m layout.seconds smoothing.unsmoothed_aep_gwh
    smoothing.unsmoothed_gain_percent smoothing.cost_gwh losses_percent net_aep_gwh
  custom: numerics stop_reason optimality failed_adjoints notes

# The small main job of runs/test_design.py: each result file, with its columns or fields.
main job:
  blade/aerodyn/Airfoils/section.dat: ''
  blade/aerodyn/Airfoils/section_coords.txt: ''
  blade/aerodyn/blade.dat: ''
  blade/assembly.vtu: part
  blade/blade.csv: r_m chord_m twist_deg speedup alpha_deg axial_induction
  blade/blade.stl: ''
  blade/cp.csv: tip_speed_ratio cp cp_exit_area ct converged
  blade/planform.csv: r_m chord_m twist_deg
  blade/polar.csv: alpha_deg cl cd extended
  blade/scene.vtm: ''
  report.html: ''
  shroud/baseline/flow.vtu: velocity_m_s pressure_pa k_m2_s2 omega_per_s eddy_viscosity_m2_s speedup
    pressure_coefficient
  shroud/baseline/mesh.vtu: patch
  shroud/baseline/profile.csv: x_m r_m
  shroud/baseline/residuals.csv: iteration speedup swing continuity axial_momentum radial_momentum
    swirl k omega change
  shroud/baseline/shroud.stl: ''
  shroud/baseline/speedup.csv: r_m speedup
  shroud/baseline/turned.vtu: velocity_m_s pressure_pa k_m2_s2 omega_per_s eddy_viscosity_m2_s
    speedup pressure_coefficient
  shroud/baseline/wall.csv: x_m r_m pressure_pa shear_pa y_plus
  shroud/best/flow.vtu: velocity_m_s pressure_pa k_m2_s2 omega_per_s eddy_viscosity_m2_s speedup
    pressure_coefficient
  shroud/best/half.vtu: part
  shroud/best/mesh.vtu: patch
  shroud/best/profile.csv: x_m r_m
  shroud/best/residuals.csv: iteration speedup swing continuity axial_momentum radial_momentum swirl
    k omega change
  shroud/best/shroud.stl: ''
  shroud/best/speedup.csv: r_m speedup
  shroud/best/wall.csv: x_m r_m pressure_pa shear_pa y_plus
  shroud/front/0/planform.csv: r_m chord_m twist_deg
  shroud/front/0/profile.csv: x_m r_m
  shroud/front.csv: id axial_force_n mass_kg cp_exit_area power_w tip_clearance_ratio
    tip_speed_ratio length_m within_limits stop_reason on_front
  shroud/history.csv: id status objective seconds along_0_0 across_0_0 tip_clearance_ratio
    tip_speed_ratio chord_m_0 twist_deg_0 mesh_id within_limits speedup
    drag_coefficient volume_m3 iterations predicted_objective mlp_error rbf_error screened_out
  shroud/lattice.csv: column row baseline_x_m baseline_r_m best_x_m best_r_m
  shroud/scene.vtm: ''
  turbine/bare_blade.csv: r_m chord_m twist_deg
  turbine/bare_power_curve.csv: wind_m_s power_w rpm torque_nm thrust_n drag_n shaft_power_w
    tip_speed_ratio assumed
  turbine/blade_cavitation.csv: r_m cp_min cavitation_number margin_pa
  turbine/cad/blade.step: ''
  turbine/cad/blade_templates.dxf: ''
  turbine/cad/duct.dxf: ''
  turbine/cad/duct.step: ''
  turbine/cp.csv: tip_speed_ratio status cp ct drag_coefficient rounds iterations cq rpm torque_nm
    power_w stalled_fraction
  turbine/duct_cavitation.csv: x_m r_m margin_pa
  turbine/estimates.csv: tip_speed_ratio bare_cp gamma_bem_cp
  turbine/flow.vtu: velocity_m_s pressure_pa k_m2_s2 omega_per_s eddy_viscosity_m2_s swirl_m_s
    speedup pressure_coefficient
  turbine/loadings.csv: shroud thrust_coefficient status cp cp_exit_area speedup drag_coefficient
  turbine/map.csv: machine wind_m_s tip_speed_ratio status cp ct drag_coefficient rounds iterations
    cq rpm torque_nm power_w stalled_fraction
  turbine/mesh.vtu: patch
  turbine/power_curve.csv: wind_m_s power_w rpm torque_nm thrust_n drag_n shaft_power_w
    tip_speed_ratio assumed cavitation_margin_pa
  turbine/profiles/baseline.csv: x_m r_m
  turbine/profiles/best.csv: x_m r_m
  turbine/scene.vtm: ''
  turbine/stations.csv: r_m axial_velocity_m_s alpha_deg thrust_n_m torque_nm_m reynolds
    relative_speed_m_s pressure_pa
  turbine/wall.csv: x_m r_m pressure_pa shear_pa y_plus
