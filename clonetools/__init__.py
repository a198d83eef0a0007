"""CloneTools chooses control clones for OFRG arrays."""

__version__ = "1.1.0"
