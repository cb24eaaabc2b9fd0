"""The bundled countries and regions: their names, and their figures as published."""
