"""Three ways to move time through the one model."""
