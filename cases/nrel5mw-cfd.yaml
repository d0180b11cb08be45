# The NREL 5 MW reference turbine at its rated point: blade-resolved CFD on two meshes, beside the
# BEM. It needs OpenFOAM. docs/evidence.md gives each mesh's time.
# The figures are those of Jonkman, Butterfield, Musial and Scott, NREL/TP-500-38060 (2009).

rotor:
  turbine: nrel5mw            # shipped with meltemi; or a windIO file's path
  wind_speed_m_s: 11.4
  rpm: 12.1
  pitch_deg: 0
  control:
    rated_power_w: 5.0e6
    efficiency: 0.944
    min_rpm: 6.9
    max_rpm: 12.1
    tip_speed_ratio: 7.55
    fine_pitch_deg: 0
    cut_in_m_s: 3
    cut_out_m_s: 25
  cfd:
    meshes: [coarse, standard]
    wind_speeds_m_s: [11.4]   # each is a job; for others, remove rpm and pitch_deg above
