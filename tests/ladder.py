"""The roles, lowest first, and the lowest rung that a route may let in."""

LADDER = ["anonymous", None, "viewers", "technicians", "managers"]
ANYONE, VIEWERS, TECHNICIANS, MANAGERS, NOBODY = range(1, 6)
