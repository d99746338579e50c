"""From grids of cells to tables: which sheet, header and row is what."""
