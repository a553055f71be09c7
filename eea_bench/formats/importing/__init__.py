"""From other people's channel files to instances."""
