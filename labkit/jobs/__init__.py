"""Takes every job to exactly one end.

`queue` submits, claims and recovers jobs; `task` is what django-q2 runs; `broker` feeds it.
"""
