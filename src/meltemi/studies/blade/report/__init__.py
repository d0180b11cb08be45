"""The blade study's part of the report."""
