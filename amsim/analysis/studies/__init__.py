"""Published studies, repeated on simulated children."""
