"""The search for a large network: it goes over the field block by block, on all the cores."""
