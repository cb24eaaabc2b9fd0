"""Files that others publish or that other models write."""
