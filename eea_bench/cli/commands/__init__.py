"""A file for each command, with `configure(parser)` and `run(arguments)`."""
