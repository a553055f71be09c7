"""Proofs of optimality: their format and their checker."""
