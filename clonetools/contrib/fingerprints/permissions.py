"""The permissions that each role adds to the one below it."""

READ = ["view_analysis"]
WORK = ["add_analysis"]
MANAGE: list[str] = []
