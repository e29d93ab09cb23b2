"""Extended precision, for exponentially small values."""
