"""The blade study: chord and twist for the flow through the best shroud."""
