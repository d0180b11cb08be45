# A quieter section for the outer quarter of the DTU 10 MW, starting from FFA-W3-241.
# A side is [a1, slope at the trailing edge, x, y and y'' of the crest].

noise:
  turbine: dtu10mw            # or any windIO file; then remove the operating point and the section
  wind_speed_m_s: 12
  rpm: 9.6
  pitch_deg: 4.502
  redesign_from: 0.737
  strips: 18
  section:
    upper: [0.28724, -0.21362, 0.28980, 0.12524, -1.32972]
    lower: [-0.24510, -0.15656, 0.30788, -0.11569, 1.74914]
  planform:                   # how far twist and chord may change
    twist_deg: 3
    chord: 0.2
  floors:                     # over the baseline's; 1 holds it, and null frees it
    power: 1
    thickness: 1
    lift_to_drag: 1
    cl: null
  compare:
    Published optimum:
      upper: [0.27527, -0.20629, 0.28462, 0.13323, -1.36588]
      lower: [-0.24902, -0.14859, 0.29203, -0.10704, 1.87756]
