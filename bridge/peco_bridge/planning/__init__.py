"""Plans for a network's whole life. docs/explanation/planner.md has the method."""
