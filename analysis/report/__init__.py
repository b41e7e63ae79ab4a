"""Figures, tables and the methods text of a run."""
