# The full-size evolutionary study: 60 designs for 175 generations, without a barrier between them.
# It is a job for some core-hours.

shroud:
  search:
    method: de
    population: 60
    budget: 10500
  verify:
    mesh: fine

blade: {}
