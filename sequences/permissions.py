"""The permissions that each role adds to the one below it."""

READ = ["view_library", "view_probeset", "view_clone", "view_probe", "view_import"]
WORK = [
    "add_library",
    "add_probeset",
    "add_import",
    "change_library",
    "change_probeset",
    "change_clone",
    "change_probe",
]
MANAGE = ["archive_library", "archive_probeset", "delete_library", "delete_probeset", "delete_clone", "delete_probe"]
