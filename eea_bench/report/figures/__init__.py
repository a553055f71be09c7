"""Figures for one column of an IEEE paper. Matplotlib is imported only when one is drawn."""
