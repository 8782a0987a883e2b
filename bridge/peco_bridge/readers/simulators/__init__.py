"""The files in which other simulators keep their nodes."""
