"""The Numba kernels and the search that `bnb` and `local-search` share."""
