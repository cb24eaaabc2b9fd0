"""Scenarios by draws by batches on an executor, and the folder that a run is kept in."""
