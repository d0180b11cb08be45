# A rooftop turbine of 1 m in a brimmed diffuser of 2 mm aluminium. docs/tutorial.md follows it.

shroud:
  profile: {line: wind-lens-line.csv, gauge_m: 0.002}
  centre_body: {radius_m: 0.06, nose_x_m: -0.1, tail_x_m: 0.25}
  wind_speed_m_s: 8
  mesh: draft
  search: false

blade:
  airfoil: sd7037
  reynolds: local
  tip_clearance_ratio: 0.02
  tip_speed_ratios: [3, 4, 5]
  chord_bounds_m: [[0.06, 0.16], [0.06, 0.16], [0.05, 0.14], [0.04, 0.12]]
  twist_bounds_deg: [[20, 50], [8, 30], [2, 20], [0, 15]]
  search: {budget: 4000}

turbine:
  title: Rooftop wind lens
  tip_speed_ratios: [3, 3.5, 4, 4.5, 5]
  thrust_coefficients: [0.8]
  site: {mean_wind_m_s: 5, weibull_shape: 2}
  control: {rated_power_w: 500, efficiency: 0.8, starting_torque_nm: 0.05, cut_out_m_s: 20}
