"""What a node runs: one file for each protocol that has no leader, and what they build on."""
