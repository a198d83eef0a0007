"""The permissions that each role adds to the one below it."""

READ = ["view_analysis", "view_scan", "view_spotmap", "view_study"]
WORK = ["add_analysis", "add_scan", "add_spotmap", "add_study"]
MANAGE: list[str] = []
