"""The permissions that each role adds to the one below it."""

READ = ["view_experiment", "view_run", "view_sizeplan", "view_adoption"]
WORK = ["add_experiment", "add_run", "add_sizeplan", "add_adoption", "change_experiment"]
MANAGE = ["delete_experiment", "archive_experiment"]
