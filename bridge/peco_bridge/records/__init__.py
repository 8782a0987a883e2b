"""Results: runs and plans, their metrics and their files."""
