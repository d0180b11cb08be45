# The IEA 22 MW reference turbine by BEM, as in its published steady states: no tilt and no shear.
# The file's minimum-pitch table is for a blade that twists under load. Ours is rigid, so its pitch
# is scheduled anew, as the turbine's controller was tuned: for the greatest power, with the peak
# thrust shaved to 80 % (ps_percent in github.com/IEAWindSystems/IEA-22-280-RWT at 0e637b8).

rotor:
  turbine: iea22mw
  tilt_deg: 0
  shear_exponent: 0
  control:
    pitch_schedule: best
    peak_shaving: 0.8
