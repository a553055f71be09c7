"""Drops with their proven optima as plain arrays, to train and to test learned methods on."""
