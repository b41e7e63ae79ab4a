"""What came out: analysis runs and exports."""
