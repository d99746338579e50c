"""Why no plan exists, and what would fix it."""
