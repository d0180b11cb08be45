"""The rotor study: a real turbine's performance and loads, and a 3-D flow to check them."""
