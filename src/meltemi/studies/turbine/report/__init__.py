"""The turbine study's part of the report."""
