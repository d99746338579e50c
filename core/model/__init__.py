"""The mathematics, written once in PuLP."""
