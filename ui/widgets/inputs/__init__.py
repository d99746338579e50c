"""The workbook on screen: its questions, its figures as read, and its editor."""
