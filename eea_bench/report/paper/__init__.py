"""The report on the study of Zhou, arXiv:1607.01085: its figures, and its claims tested."""
