"""Wakes, yield and steering of a wind farm."""
