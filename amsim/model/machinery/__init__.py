"""What makes the model fast and repeatable. None of it decides what happens to a child."""
