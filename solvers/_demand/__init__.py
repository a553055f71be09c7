"""Local search for `demand` sharing: a generalised assignment problem with fixed costs."""
