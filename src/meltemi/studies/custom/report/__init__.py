"""The custom study's part of the report."""
