# A shroud of your own, from a table of points: here a straight diffuser with a brim.

shroud:
  profile: brimmed.csv
  limits:
    max_drag_coefficient: 1.0
