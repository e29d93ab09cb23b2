"""Numerical checks of the solvers, and tests of the claims in the paper."""
