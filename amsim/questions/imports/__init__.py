"""`amsim import`: a scenario made from others' files, with a module for each kind."""
