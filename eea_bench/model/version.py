"""The suite's version. Stored runs are reused only under the version that made them."""

__version__ = "0.2.0"
