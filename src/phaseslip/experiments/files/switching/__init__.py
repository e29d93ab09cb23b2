"""Finding switching data in a table, and telling their kind."""
