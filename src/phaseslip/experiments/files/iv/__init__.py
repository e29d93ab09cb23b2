"""Finding an I-V curve in a table."""
