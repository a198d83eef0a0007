"""Who may use this app's routes, where that is not the rule of tests/clonetools/test_roles.py."""

RULES = []
