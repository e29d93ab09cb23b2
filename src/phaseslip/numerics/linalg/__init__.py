"""Linear algebra that knows nothing of junctions."""
