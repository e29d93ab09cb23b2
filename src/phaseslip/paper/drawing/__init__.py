"""What the paper's figures share."""
