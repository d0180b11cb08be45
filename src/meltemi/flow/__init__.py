"""Steady axisymmetric RANS flow: the solvers, their one interface, and integrals over fields."""
