"""The permissions that each role adds to the one below it."""

READ = ["view_change"]
WORK: list[str] = []
MANAGE: list[str] = []
