"""From a circuit to matrices: the bases, and the operator in them."""
