"""The permissions that each role adds to the one below it."""

READ: list[str] = []
WORK: list[str] = []
MANAGE: list[str] = []
