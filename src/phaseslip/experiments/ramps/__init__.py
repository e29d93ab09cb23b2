"""A junction under a bias ramp."""
