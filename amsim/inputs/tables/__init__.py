"""Reading one table, however it was saved."""
