"""The heuristic: iterated local search, which gives the tree its incumbents."""
