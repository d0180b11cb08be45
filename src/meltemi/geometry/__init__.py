"""Shapes: airfoils, shroud profiles, B-splines, free-form deformation, surfaces."""
