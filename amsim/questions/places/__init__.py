"""`amsim places`: one scenario in many places, and where a budget does most."""
