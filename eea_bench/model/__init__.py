"""The network, its radio formulas, the objectives and the judge. NumPy only."""
