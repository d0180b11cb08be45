"""OpenFOAM's simpleFoam, driven to its steady state: on a shroud's wedge, or round a blade."""
