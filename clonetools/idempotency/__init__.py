"""A POST that comes twice is done once, whether a client has retried it or a user has clicked twice.

`keys` tells which requests are the same, `middleware` answers the second as it did the first, and
`schema` says so in the API's reference. No view needs to know, except one that hands out a secret.
"""
