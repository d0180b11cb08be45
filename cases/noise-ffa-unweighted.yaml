# As noise-ffa.yaml, but lowering the unweighted level, in which low frequencies count in full.

noise:
  objective: spl_db
  turbine: dtu10mw
  wind_speed_m_s: 12
  rpm: 9.6
  pitch_deg: 4.502
  redesign_from: 0.737
  strips: 18
  section:
    upper: [0.28724, -0.21362, 0.28980, 0.12524, -1.32972]
    lower: [-0.24510, -0.15656, 0.30788, -0.11569, 1.74914]
  planform: {twist_deg: 3, chord: 0.2}
  floors: {power: 1, thickness: 1, lift_to_drag: 1}
  compare:
    Published optimum:
      upper: [0.28432, -0.2121, 0.28966, 0.12258, -1.41108]
      lower: [-0.25686, -0.14542, 0.28849, -0.10857, 1.70903]
