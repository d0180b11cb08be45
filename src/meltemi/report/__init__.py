"""Figures, renders and the HTML page."""
