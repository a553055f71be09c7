"""A worker process seen from outside: started, held to its limits, and killed."""
