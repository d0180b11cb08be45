# For `snakemake --software-deployment-method conda`. OpenFOAM comes from the system.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
