"""The bundled countries and regions: their published figures, and the layer that those make over a pack."""
