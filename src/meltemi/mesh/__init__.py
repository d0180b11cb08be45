"""Meshes of the (x, r) plane: making them and judging them."""
