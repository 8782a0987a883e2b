"""Find OMNeT++, build the model, launch it and read its results."""
