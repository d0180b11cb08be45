"""The farm study's part of the report."""
