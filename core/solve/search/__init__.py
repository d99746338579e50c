"""The search for a good schedule on networks too large to solve whole."""
