"""The exceptions that refuse a request. The command, the admin and the API show their messages to the user."""


class RequestError(ValueError):
    """A parameter is invalid. `field` names it."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class RefusedError(Exception):
    """The request is valid, but the state of the records does not allow it. `status` is the HTTP status."""

    status = 409


class BadQueryError(RefusedError):
    """A page's address asks for a filter that it does not have."""

    status = 400


class TooManyJobsError(RefusedError):
    status = 429


class DiskFullError(RefusedError):
    status = 507
