# Shroud and rotor for power. The free shape of shroud-free.yaml and a disc's loading are searched
# together, blades are designed for that flow, and then they work in it. The same search is also run
# for speed-up, to compare the two shrouds when loaded.

shroud:
  objective: power
  shape: free
  remesh: true
  lattice: {columns: 16, rows: 10, degree_x: 3, degree_r: 3}
  limits:
    max_exit_radius_ratio: 1.0
    max_volume_ratio: 1.0
    min_thickness_ratio: 0.5
  convergence: {max_iterations: 8000}  # OpenFOAM is slow near stall
  search:
    method: gradient
    budget: 160

blade: {}

turbine: {}
