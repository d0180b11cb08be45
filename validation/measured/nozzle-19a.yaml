# MARIN's nozzle 19A, empty, with a chord of one throat radius.
# The pressures are Gibson's (1972), as digitised in DuctAPE.jl (github.com/byuflowlab/DuctAPE.jl at
# 46265a8, MIT licence), and are good to about 0.03. An implausible cp of +0.94 at 0.95 of the outer
# side is left out. The tunnel's blockage is not given. The ordinates are DuctAPE's, with one point
# added on the nose, and a round trailing edge of radius 0.022, where the drawing has 0.019.
chord_m: 1  # assumed, as is the wind: the Reynolds number is not given
wind_m_s: 10
rotor_plane: 0.5
compared: [0.045, 0.905]
outline:  # over the chord, from the nose
  inner:
    x: [0, 0.0125, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9,
      0.95, 0.98149, 0.9888, 0.99476, 0.99865, 1]
    r: [1.1825, 1.1466, 1.128, 1.1, 1.08, 1.0634, 1.0387, 1.0217, 1.011, 1.0048, 1, 1, 1, 1.0029,
      1.0082, 1.0145, 1.0186, 1.02171, 1.02442, 1.02951, 1.03638, 1.04418]
  outer:
    x: [0, 0.0035, 0.0125, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9,
      0.95, 0.98149, 0.9888, 0.99476, 0.99865, 1]
    r: [1.1825, 1.1964, 1.2072, 1.2107, 1.208, 1.2042, 1.2004, 1.1928, 1.1852, 1.17, 1.1548, 1.1396,
      1.1244, 1.1092, 1.094, 1.0788, 1.0712, 1.06666, 1.06395, 1.05885, 1.05199, 1.04418]
taps:
  inner:
    x: [0.025, 0.051, 0.1, 0.202, 0.302, 0.403, 0.502, 0.602, 0.703, 0.801, 0.901, 0.952]
    cp: [0.699, 0.42, -0.06, -0.64, -0.608, -0.453, -0.309, -0.277, -0.267, -0.235, -0.225, 0.031]
  outer:
    x: [0.025, 0.049, 0.099, 0.202, 0.302, 0.401, 0.501, 0.602, 0.7, 0.801, 0.901]
    cp: [-0.772, -0.806, -0.828, -0.807, -0.73, -0.72, -0.621, -0.455, -0.367, -0.168, -0.191]
