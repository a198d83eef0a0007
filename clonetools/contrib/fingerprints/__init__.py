"""From an array's signals to fingerprints, and from fingerprints to clusters."""
