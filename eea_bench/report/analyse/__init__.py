"""From the runs to references, gaps, means and tests."""
