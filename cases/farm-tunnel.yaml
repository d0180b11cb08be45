# Three rows of three G1 wind-tunnel turbines: staggered, mirrored and in line. They stand side by
# side, too far apart to meet, and the report treats each by itself.

farm:
  layout: tunnel              # or one row: tunnel-staggered, tunnel-mirrored or tunnel-inline
  turbine: g1
  rose: tunnel-wind.csv
  steering:
    min_yaw_deg: -35
    max_yaw_deg: 35
    cross_checks: [ga, shgo]
