"""The process that holds a run's node programs, and hands them their events."""
