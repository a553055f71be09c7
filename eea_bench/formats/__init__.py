"""The files that the suite reads and writes."""
