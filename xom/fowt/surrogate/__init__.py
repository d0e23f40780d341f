"""Responses over a whole hindcast from a few simulated cases: selecting, fitting and evaluating them."""
