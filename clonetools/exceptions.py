class ServiceError(Exception):
    """Something that the person at the terminal can put right. The message says how."""


def in_words(error: Exception) -> str:
    """Without the number that the system gives its errors."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return str(error)
