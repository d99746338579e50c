"""Proves how much any plan could earn, on networks too large to solve whole."""
