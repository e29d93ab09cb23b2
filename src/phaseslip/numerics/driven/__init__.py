"""The periodic state of a junction under an ac drive."""
