"""What any lab app needs, and nothing about clones: jobs, history, and the bases of the admin and the API."""
