"""Declaring solvers and objectives, finding them, and setting their parameters."""
