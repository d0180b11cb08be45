"""The studies: for each its settings, its jobs, its typed results and its chapter of the report."""
