"""Mixed integer linear programs (MILPs), and GLPK to solve them."""
