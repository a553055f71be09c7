"""Random drops of the paper's scenario."""
