# A turbine of 0.6 m in an irrigation canal, which it blocks by a tenth.

shroud:
  profile: {airfoil: e423, chord_m: 0.25, angle_deg: 18, tip_radius_m: 0.3, rotor_position: 0.6}
  centre_body: {radius_m: 0.05, nose_x_m: -0.1, tail_x_m: 0.2}
  fluid: water
  wind_speed_m_s: 1.8
  depth_m: 0.8
  blockage_ratio: 0.1
  ambient_turbulence_intensity: 0.08
  mesh: draft
  search: false

blade:
  airfoil: naca4415
  reynolds: local
  tip_clearance_ratio: 0.02
  tip_speed_ratios: [3, 4, 5]
  chord_bounds_m: [[0.04, 0.12], [0.04, 0.12], [0.03, 0.1], [0.03, 0.08]]
  twist_bounds_deg: [[20, 50], [8, 30], [2, 20], [0, 15]]
  search: {budget: 4000}

turbine:
  title: Canal turbine
  tip_speed_ratios: [3, 3.5, 4, 4.5, 5]
  thrust_coefficients: [0.8]
  site: {table: canal-hours.csv}
  control: {rated_power_w: 1200, efficiency: 0.85}
