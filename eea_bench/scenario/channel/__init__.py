"""From positions to gains."""
