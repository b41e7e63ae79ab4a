"""The Build tab: what a study asks, and of whom."""
