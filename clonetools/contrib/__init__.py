"""The optional steps around choosing controls: designing probes before it, and calling fingerprints after it."""
