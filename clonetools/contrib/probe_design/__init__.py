"""Designs probes that tell a library apart, and scores any probe set the same way."""
