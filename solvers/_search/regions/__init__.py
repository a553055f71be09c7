"""Regions: a bound for a network too large for one tree."""
