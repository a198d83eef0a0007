"""The error that stops a command of the service."""


class ServiceError(Exception):
    """An error that the person at the terminal can put right. The command prints it without a traceback."""


def error_message(error: Exception) -> str:
    """Return an error's message for a user, without the “[Errno 2]” of a system error."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return str(error)
