"""The shroud study's part of the report."""
