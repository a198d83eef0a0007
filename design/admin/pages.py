"""Registers this app with the admin."""
