"""Runs jobs in workers, and sees that each ends exactly once.

`queue` submits, claims and recovers jobs. `task` is the function that django-q2 runs, and `broker` hands it its tasks.
"""
