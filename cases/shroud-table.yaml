# A shroud of your own, from a table of x_m,r_m: faster, but no heavier and no wider.

shroud:
  profile: brimmed.csv
  wind_speed_m_s: 8
  limits: {max_volume_ratio: 1.0, max_exit_radius_ratio: 1.0}
  search: {budget: 30}

blade: {}
