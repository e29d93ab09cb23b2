"""The running state near its end, on a grid that follows the separatrix."""
