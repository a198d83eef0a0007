"""Labels and withdraws analyses. Their results never change."""

from django.contrib.auth.models import User
from django.db import transaction

from clonetools.contrib.fingerprints.models import Analysis, AnalysisWithdrawal
from labkit.exceptions import RefusedError, RequestError
from labkit.models import Change
from selection.models import Experiment


@transaction.atomic
def label_analysis(user: User, analysis: Analysis, label: str) -> None:
    """Give an analysis a label, or with an empty one take it away."""
    experiment, row = _locked_experiment(analysis), Analysis.objects.filter(pk=analysis.pk)
    if (former := row.values_list("label", flat=True).get()) != label:
        row.update(label=label)
        Change.of(experiment, user, f"Labelled analysis {analysis.pk}.", {"label": [former, label]}).save()


@transaction.atomic
def withdraw_analysis(user: User, analysis: Analysis, reason: str, earlier_too: bool = False) -> None:
    """Record that an analysis was a mistake, and with `earlier_too` that its array's earlier ones were."""
    experiment = _locked_experiment(analysis)
    if not reason.strip():
        raise RequestError("reason", "Say why the analysis is withdrawn.")
    if AnalysisWithdrawal.objects.filter(analysis=analysis).exists():
        raise RefusedError(f"{analysis} has been withdrawn already.")
    for pk in [analysis.pk, *(analysis.earlier_of_array().values_list("pk", flat=True) if earlier_too else ())]:
        AnalysisWithdrawal.objects.create(analysis_id=pk, withdrawn_by=user, reason=reason)
        Change.of(experiment, user, f"Withdrew analysis {pk}.", reason=reason).save()


def _locked_experiment(analysis: Analysis) -> Experiment:
    analysis.require_result()
    experiment = Experiment.objects.select_for_update(no_key=True).get(pk=analysis.experiment_id)
    experiment.require_open()
    return experiment
