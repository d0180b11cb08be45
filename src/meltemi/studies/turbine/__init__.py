"""The turbine study: the designed blades at work in the shroud's flow."""
