"""The functions behind both the public API and the command line."""
