"""Units as the trade writes them, and their sizes."""
