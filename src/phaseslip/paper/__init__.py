"""All that serves only the paper: its tables, figures and checks."""
