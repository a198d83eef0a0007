"""What cannot be done, and why. The command, the admin and the API all show these messages as they are."""


class RequestError(ValueError):
    """A request that has no answer. `field` names the option at fault."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class RefusedError(Exception):
    """What was asked does not fit the state of the records."""

    status = 409


class BadQueryError(RefusedError):
    """A page's address asks for a filter that it does not have."""

    status = 400


class TooManyJobsError(RefusedError):
    status = 429


class DiskFullError(RefusedError):
    status = 507
