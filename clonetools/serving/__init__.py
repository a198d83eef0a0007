"""The service's processes. `supervisor` keeps the database, the `web` server and each `worker` alive."""
