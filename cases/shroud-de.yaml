# The full-size evolutionary study: 60 designs for 175 generations, without a barrier between them.
# It takes some hours of each of a few cores.

shroud:
  search:
    method: de
    population: 60
    budget: 10500
  verify:
    mesh: fine

blade: {}
