"""The service's processes. A `supervisor` keeps the database, one `web` and each `worker` alive."""
