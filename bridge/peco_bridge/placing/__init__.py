"""Where new nodes, or new batteries, lengthen a plan most. Start with `design.py`."""
