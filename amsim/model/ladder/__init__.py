"""What happens on the growth model's ladder: steps, screenings and visits."""
