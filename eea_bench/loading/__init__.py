"""Running a user's code: in another process, and apart from other modules of the same names."""
