"""The bound: pricing the stations, finding multipliers, and the flow that settles a leaf."""
