"""Integer programs, and GLPK to solve them."""
