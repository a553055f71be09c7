"""Plans runs, isolates them and stores their records."""
