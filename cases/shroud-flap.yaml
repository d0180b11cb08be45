# A duct of two elements round a nacelle, searched for power. The slot ahead of the flap feeds its
# boundary layer.

shroud:
  profile:
    - {airfoil: naca4412, chord_m: 1.0, angle_deg: 8, leading_edge_m: [-0.4, 1.1]}
    - {airfoil: naca4412, chord_m: 0.35, angle_deg: 25, leading_edge_m: [0.55, 1.28]}
  centre_body: {table: nacelle.csv}
  wind_speed_m_s: 8
  objective: power
  disc: {tip_clearance_ratio: 0.02, thickness_ratio: 0.08}
  mesh: draft
  limits: {max_exit_radius_ratio: 1.0, min_thickness_ratio: 0.8}
  search: {budget: 12}
