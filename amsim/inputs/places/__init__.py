"""Tables of places as people keep them, read with an account of every column and row."""
