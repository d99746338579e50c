"""The figures for a meeting, which the Meeting pack page, the result workbook and the deck all show."""
