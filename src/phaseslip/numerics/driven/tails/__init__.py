"""The periodic state on a grid whose steps are local, so that its far tails keep their digits."""
