"""The junction without capacitance, whose phase is its only coordinate."""

from phaseslip.numerics.overdamped.curve import voltage_and_slope

__all__ = ["voltage_and_slope"]
