"""The noise study's part of the report."""
