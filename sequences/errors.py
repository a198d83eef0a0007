"""Refusals that the admin and the API both show as they are."""


class RefusedError(Exception):
    """What was asked does not fit the state of the records."""

    status = 409


class TooManyJobsError(RefusedError):
    status = 429


class NoSpaceError(RefusedError):
    status = 507
