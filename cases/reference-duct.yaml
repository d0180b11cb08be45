# A short duct with the rotor far back in its diffuser. The jet through the tip gap keeps the flow
# attached. `meltemi flow cases/reference-duct.yaml` solves it as it is.

shroud:
  profile:
    airfoil: e423
    chord_m: 0.69
    angle_deg: 26
    tip_radius_m: 1.25
    rotor_position: 0.76
  wind_speed_m_s: 11
  viscosity_m2_s: 1.46e-5
  disc:
    thrust_coefficient: 0.9
    tip_clearance_ratio: 0.0366
    thickness_ratio: 0.04
