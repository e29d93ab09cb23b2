"""What both fits share: costs that add, their minimum, and intervals from its profile."""
