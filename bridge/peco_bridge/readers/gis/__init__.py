"""The formats of a GIS. Each gives features, from which come nodes, targets or an outline."""
