"""Airfoil self-noise, and its sum over a rotor."""
