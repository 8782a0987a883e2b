"""A simulator in Python that stands in for OMNeT++, on the ideal channel."""
