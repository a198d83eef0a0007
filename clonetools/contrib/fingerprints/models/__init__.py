from clonetools.contrib.fingerprints.models.analyses import Analysis, AnalysisWithdrawal, Behaviour, SignalFile
from clonetools.contrib.fingerprints.models.scans import Scan, SpotMap
from clonetools.contrib.fingerprints.models.studies import Study, StudyCluster

__all__ = ["Analysis", "AnalysisWithdrawal", "Behaviour", "Scan", "SignalFile", "SpotMap", "Study", "StudyCluster"]
