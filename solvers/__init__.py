"""The solvers. A file here that declares one with `@solver` is found by the suite."""
