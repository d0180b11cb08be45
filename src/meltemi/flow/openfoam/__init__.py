"""The OpenFOAM solver: simpleFoam on a wedge, driven to its steady state."""
