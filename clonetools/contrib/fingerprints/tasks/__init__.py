"""What workers do with signals."""
