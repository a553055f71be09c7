"""What happens inside a worker process: the call, its clock, and a note of what it reads."""
