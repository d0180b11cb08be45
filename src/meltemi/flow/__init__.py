"""Steady RANS flow, round a shroud or a blade: the solvers, and what is measured on a flow."""
