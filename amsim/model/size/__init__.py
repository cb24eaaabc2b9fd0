"""A child's size in the growth model, and how it is measured."""
