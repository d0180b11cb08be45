# A quieter section for the outer third of a 103 m rotor, starting from a DU section 24 % thick.
# The published case is the AVATAR rotor, whose planform is not at hand: the DTU 10 MW stands in.
# A side is [a1, slope at the trailing edge, x, y and y'' of the crest].

noise:
  turbine: dtu10mw
  scale_to_radius_m: 102.88
  wind_speed_m_s: 10.5
  rpm: 9
  pitch_deg: 3                # at AVATAR's 0°, this blade is beyond BPM's attached range
  redesign_from: 0.659
  strips: 17
  section:
    upper: [0.22908, -0.31514, 0.35492, 0.12372, -1.15590]
    lower: [-0.27889, -0.26888, 0.29527, -0.11750, 1.58879]
  planform: {twist_deg: 3, chord: 0.2}
  floors: {power: 1, thickness: 1, lift_to_drag: 1}
  compare:
    Published optimum:
      upper: [0.24267, -0.31376, 0.32966, 0.13256, -1.10955]
      lower: [-0.29061, -0.28755, 0.29446, -0.11727, 1.62316]
