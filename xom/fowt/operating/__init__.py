"""A surrogate put to work over a hindcast: operating limits, tilt, and the tables that make them quick."""
