"""Pair schedules, simulation and study planning."""
