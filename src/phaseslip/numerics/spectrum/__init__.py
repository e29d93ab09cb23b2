"""The noise at finite frequency."""
