"""Makes a repeated POST count once.

An API request is recognized by its `Idempotency-Key` header, and one without a key is never taken for a repeat. An
admin form is recognized by its CSRF token, so a double click does its work once.

`keys` recognizes repeats, `middleware` replays the first response, and `schema` documents the header. A view needs to
know of this only if it hands out a secret.
"""
