# A shroud of your own, from an airfoil: a name, or an outline file beside this one.

shroud:
  profile:
    airfoil: e423
    chord_m: 1.2
    angle_deg: 9
    leading_edge_m: [-0.35, 1.1]
  wind_speed_m_s: 8
  limits:
    max_exit_radius_ratio: 1.0
    min_thickness_ratio: 0.8

blade: {}
