# The tidal rotor of Bahaj, Molland, Chaplin and Batten, Renewable Energy 32 (2007), 407-426, in a
# cavitation tunnel, with the root set at 20 degrees. The paper was not opened.
# Cp and Ct are as digitised in pyBEMT (github.com/kegiljarhus/pyBEMT at c5c7b6b, MIT licence);
# repeated points differ by 0.004 and 0.02. They are said to be corrected for blockage already.
# The blade is the paper's table 1 at second hand. pyBEMT has the same chords 0.01 m further in.
blades: 3
hub_radius_m: 0.08  # where the table begins; the round root and the nacelle are left out
speed_m_s: 1.73
density_kg_m3: 998
viscosity_m2_s: 1.0e-6  # assumed: water at 20 degrees Celsius
pitch_deg: 5
blade:  # of NACA 63-8xx sections
  r_m: [0.08, 0.1, 0.12, 0.14, 0.16, 0.18, 0.2, 0.22, 0.24, 0.26, 0.28, 0.3, 0.32, 0.34, 0.36, 0.38,
    0.4]
  chord_m: [0.05, 0.04812, 0.04624, 0.04436, 0.04252, 0.04064, 0.03876, 0.03688, 0.035, 0.03312,
    0.03124, 0.02936, 0.02752, 0.02564, 0.02376, 0.02188, 0.02]
  twist_deg: [15, 12.1, 9.5, 7.6, 6.1, 4.9, 3.9, 3.1, 2.4, 1.9, 1.5, 1.2, 0.9, 0.6, 0.4, 0.2, 0]
  thickness: [0.24, 0.225, 0.207, 0.195, 0.187, 0.181, 0.176, 0.171, 0.166, 0.161, 0.156, 0.151,
    0.146, 0.141, 0.136, 0.131, 0.126]
cp:
  tip_speed_ratio: [4.17, 4.42, 4.66, 4.9, 5.13, 5.37, 5.37, 5.59, 5.85, 6.08, 6.3, 6.54, 6.78,
    7.01, 7.22, 7.44, 7.69]
  measured: [0.414, 0.431, 0.437, 0.446, 0.445, 0.454, 0.458, 0.452, 0.454, 0.452, 0.45, 0.448,
    0.442, 0.435, 0.429, 0.413, 0.409]
ct:
  tip_speed_ratio: [4.18, 4.44, 4.67, 4.91, 5.14, 5.39, 5.38, 5.61, 5.86, 5.88, 6.1, 6.1, 6.32,
    6.55, 6.79, 7.02, 7.26, 7.46, 7.71]
  measured: [0.645, 0.673, 0.701, 0.726, 0.741, 0.753, 0.773, 0.778, 0.796, 0.803, 0.812, 0.817,
    0.821, 0.837, 0.851, 0.86, 0.874, 0.885, 0.89]
