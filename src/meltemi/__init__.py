"""Wind-turbine aerodynamic design: from a shape to a verified better shape."""

__version__ = "0.1.0"
__all__ = ["__version__"]
