"""Monte-Carlo sweeps, and the paper's study as one of them."""
