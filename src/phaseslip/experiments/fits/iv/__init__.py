"""Fitting a junction to its measured I-V curve."""
