"""Tables, charts and the result workbook."""
