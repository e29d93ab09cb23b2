"""The rates at which a junction leaves a state."""
