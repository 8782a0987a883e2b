"""Plans for a network's whole life, and proven limits on them. docs/planning.md has the method."""
