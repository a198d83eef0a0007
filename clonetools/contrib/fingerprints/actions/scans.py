"""Changes which scans an array's analysis is made from. Each change queues a new analysis."""

from django.contrib.auth.models import User
from django.db import transaction

from clonetools.contrib.fingerprints.actions.analyses import call_current_scans
from clonetools.contrib.fingerprints.models import Analysis, Scan
from labkit.exceptions import RefusedError


def is_in_use(scan: Scan) -> bool:
    """Return whether the latest analysis of the scan's array uses it."""
    latest = Analysis.objects.latest_of_array(scan.analysis.run, scan.analysis.simulated)
    return bool(latest and latest.scans.filter(pk=scan.pk).exists())


@transaction.atomic
def restore_scan(user: User, scan: Scan) -> Analysis:
    """Bring back a scan, in place of its probe's current one."""
    if is_in_use(scan):
        raise RefusedError(f"{scan} is in use already.")
    return call_current_scans(user, scan.analysis.run, scan.analysis.simulated, restored_scan=scan)


@transaction.atomic
def remove_scan(user: User, scan: Scan) -> Analysis:
    """Stop using a scan, such as one of another array. It stays on record, and its probe counts as missing."""
    latest = Analysis.objects.latest_of_array(scan.analysis.run, scan.analysis.simulated)
    if not (latest and is_in_use(scan)):
        raise RefusedError(f"{scan} is not in use.")
    if latest.scans.count() == 1:
        raise RefusedError(f"This is the array's only scan. To stop using it, withdraw analysis {latest.pk}.")
    return call_current_scans(user, scan.analysis.run, scan.analysis.simulated, removed_scan=scan)
