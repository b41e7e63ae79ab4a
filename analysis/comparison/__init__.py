"""Weights set against subgroups, reference sets, populations and other ratings."""
