# An objective of your own. ring_wing.py gives the speed-up of a NACA 4412 ring, less a penalty on
# its drag, and limits its exit radius.

custom:
  command: [python, ring_wing.py]
  files: [ring_wing.py]
  variables:
    angle_deg: {bounds: [0, 16], start: 4}
    nose_x_m: {bounds: [-2.0, -0.3], start: -1.5}
  goal: maximise
  search:
    budget: 24
