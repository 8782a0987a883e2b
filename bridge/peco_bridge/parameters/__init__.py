"""The parameters, in the groups that are read together. It is light, because --help reads it."""
