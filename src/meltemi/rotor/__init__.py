"""Rotors: polars, blade-element momentum theory, blade design."""
