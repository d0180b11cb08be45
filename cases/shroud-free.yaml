# A free shape for the greatest speed-up. It keeps the baseline's rotor radius and length, is no
# wider and no heavier, and at least half as thick. The rotor may take any place along it.

shroud:
  shape: free
  remesh: true
  lattice: {columns: 16, rows: 10, degree_x: 3, degree_r: 3}  # local enough to form a brim
  limits:
    max_exit_radius_ratio: 1.0
    max_volume_ratio: 1.0
    min_thickness_ratio: 0.5
  convergence: {max_iterations: 8000}  # OpenFOAM is slow near stall
  search:
    method: gradient
    budget: 160
  verify:
    reynolds_factors: [0.5, 2]

blade: {}
