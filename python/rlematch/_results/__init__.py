"""What searches return: matches, and their tables."""
