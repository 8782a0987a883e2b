"""Tables for a page, for a paper and for a program."""
