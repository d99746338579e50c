"""What one cell of a list says: its words, figures and dates."""
