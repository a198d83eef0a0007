"""The permissions that each role adds to the one below it."""

READ = ["view_design", "view_score"]
WORK = ["add_design", "add_score"]
MANAGE: list[str] = []
