"""What a user can ask: each module runs what its question needs and returns the answer."""
