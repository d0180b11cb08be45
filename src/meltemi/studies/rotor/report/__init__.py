"""The rotor study's part of the report."""
