# As noise-du.yaml, but lowering the unweighted level, in which low frequencies count in full.

noise:
  objective: spl_db
  turbine: dtu10mw
  scale_to_radius_m: 102.88
  wind_speed_m_s: 10.5
  rpm: 9
  pitch_deg: 3
  redesign_from: 0.659
  strips: 17
  section:
    upper: [0.22908, -0.31514, 0.35492, 0.12372, -1.15590]
    lower: [-0.27889, -0.26888, 0.29527, -0.11750, 1.58879]
  planform: {twist_deg: 3, chord: 0.2}
  floors: {power: 1, thickness: 1, lift_to_drag: 1}
  compare:
    Published optimum:
      upper: [0.22887, -0.30442, 0.34108, 0.1178, -1.22614]
      lower: [-0.29062, -0.27019, 0.31141, -0.10903, 1.70287]
