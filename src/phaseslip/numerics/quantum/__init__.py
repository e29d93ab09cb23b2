"""Tunnelling out of a well, in imaginary time."""
