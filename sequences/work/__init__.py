"""What workers do for this app's jobs.

An import is all or nothing: `imports` reads the file, `merge` compares it with what is stored, and
`storage` stores the difference.
"""
