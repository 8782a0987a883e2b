"""Which runs are compared, how they are tested, and what that comes to."""
