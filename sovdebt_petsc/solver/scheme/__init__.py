"""The grid, the operators and the discrete equations. Knows nothing of how they are solved."""
