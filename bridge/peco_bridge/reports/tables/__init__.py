"""Tables for a page, for a paper and for further analysis."""
