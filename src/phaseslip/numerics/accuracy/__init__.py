"""Sizing a basis, and growing it until the error estimate meets the tolerance."""
