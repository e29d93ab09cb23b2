"""The stationary state and the cumulants."""
