"""Reports, made from stored results alone: load, analyse, compose, render."""
