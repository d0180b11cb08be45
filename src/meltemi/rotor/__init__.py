"""Rotors: polars, blade-element momentum theory, control and loads."""
