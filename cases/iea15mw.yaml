# The IEA 15 MW reference turbine by BEM, from the file that the windio package ships.
# Gaertner and others, NREL/TP-5000-75698 (2020), give the generator's efficiency.

rotor:
  turbine: iea15mw
  mean_wind_m_s: 10           # IEC class I
  control:
    efficiency: 0.9655
