"""From a results folder to a frame of runs. pandas is imported only when one is read."""
