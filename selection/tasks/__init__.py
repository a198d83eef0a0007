"""What workers do for this app's jobs."""
