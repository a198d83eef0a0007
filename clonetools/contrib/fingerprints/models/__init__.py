from clonetools.contrib.fingerprints.models.analyses import Analysis, Behaviour, SignalFile

__all__ = ["Analysis", "Behaviour", "SignalFile"]
