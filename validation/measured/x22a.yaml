# The Bell X-22A's duct with its propeller, at full scale and at one third. Lengths are full scale.
# The pressures are model-read from figures 1 and 4 to 6 of Hough and Kaskel (1965, AD0480995), and
# are good to 0.02, or 0.05 at 0.8 and 0.9 of the chord. The outline is from figure 2 of NASA
# TN D-4142, with its misprint of 49.344 for 48.344 in mended; the inner side is built from the
# drawing. Both US government reports are as held in github.com/TSVermeulen/
# Conceptual-Investigation-of-Alternative-Electric-Ducted-Fan-Architectures at 84dbf9c.
chord_m: 1.2446
wind_m_s: 30  # assumed
rotor_plane: 0.285714
compared: [0.1, 0.9]
propeller_radius_m: 1.0668
models:
  full:
    scale: 1
    hub: {radius_m: 0.222, nose_x_m: -0.441, tail_x_m: 0.673}
  third:
    scale: 0.33333
    # Only its size is given. Its nose is assumed to lie where the full-scale hub's does.
    hub: {radius_m: 0.358, nose_x_m: -0.441, tail_x_m: 1.599}
outline:  # over the chord, from the nose
  inner:
    x: [0, 0.00179, 0.00713, 0.01592, 0.02803, 0.04323, 0.06126, 0.08184, 0.1046, 0.12913, 0.15505,
      0.18188, 0.20918, 0.2449, 0.28571, 0.32653, 0.36224, 0.38121, 0.40035, 0.41969, 0.43919,
      0.46939, 0.5102, 0.57143, 0.65306, 0.73469, 0.81633, 0.89796, 0.95918, 1]
    r: [0.97194, 0.95795, 0.94421, 0.93093, 0.91837, 0.90672, 0.89618, 0.88694, 0.87915, 0.87296,
      0.86845, 0.86572, 0.86479, 0.86479, 0.86479, 0.86479, 0.86479, 0.86515, 0.86622, 0.868,
      0.8705, 0.87488, 0.88082, 0.88972, 0.90159, 0.91347, 0.92533, 0.9372, 0.9461, 0.95204]
  outer:
    x: [0, 0.01251, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9,
      0.95, 1]
    r: [0.97194, 0.99377, 1.00196, 1.01243, 1.01945, 1.02459, 1.03133, 1.03489, 1.03631, 1.03598,
      1.03167, 1.02376, 1.01324, 1.00078, 0.98661, 0.97094, 0.96245, 0.95351]
runs:  # propeller_ct is the propulsive thrust, on the swept area and the free stream
  - model: full  # figure 5
    propeller_ct: 0.276
    taps:
      inner:
        x: [0.1, 0.15, 0.25, 0.35, 0.5, 0.7, 0.9]
        cp: [-1.64, -1.82, -1.21, -1.08, -0.81, -0.29, 0.03]
      outer:
        x: [0.25, 0.35, 0.5, 0.7, 0.9]
        cp: [-0.42, -0.32, -0.21, -0.08, 0.06]
  - model: full  # figure 6
    propeller_ct: 0.496
    taps:
      inner:
        x: [0.1, 0.15, 0.25, 0.35, 0.5, 0.7, 0.9]
        cp: [-2.33, -2.22, -1.64, -1.06, -1.05, -0.31, -0.01]
      outer:
        x: [0.15, 0.35, 0.5, 0.7, 0.9]
        cp: [-0.32, -0.31, -0.19, -0.05, 0.11]
  - model: third  # figure 1
    propeller_ct: 0.129
    taps:
      inner:
        x: [0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
        cp: [-0.86, -1.05, -0.92, -0.75, -0.83, -0.84, -0.84, -0.73, -0.48, -0.32, -0.17, -0.04]
      outer:
        x: [0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.7, 0.9]
        cp: [-0.78, -0.67, -0.61, -0.57, -0.54, -0.47, -0.4, -0.31, -0.21, -0.07]
  - model: third  # figure 4
    propeller_ct: 0.486
    taps:
      inner:
        x: [0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
        cp: [-1.58, -1.75, -1.5, -1.23, -1.15, -1.07, -1.04, -0.91, -0.57, -0.35, -0.19, -0.04]
      outer:
        x: [0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.7, 0.9]
        cp: [-0.58, -0.54, -0.5, -0.48, -0.46, -0.4, -0.33, -0.26, -0.16, -0.01]
