# The Python side as a conda environment. OpenFOAM and gmsh's libraries come from the system.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
