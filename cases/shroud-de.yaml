# The full-size evolutionary study: 60 designs for 175 generations, without a barrier between them.
# It takes about a core-day on the draft mesh.

shroud:
  mesh: draft
  search:
    method: de
    population: 60
    budget: 10500
  verify:
    mesh: fine

blade: {}
