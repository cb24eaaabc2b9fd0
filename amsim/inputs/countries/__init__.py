"""A country or region for a run: what is known of it, and the layer that this makes over a pack."""
