"""Corrections to the record of an array."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from labkit.admin.base import ReadOnlyAdmin, page_url, user_of
from labkit.wording import listing
from selection import actions
from selection.admin.array_forms import CorrectLayoutForm, WithdrawAdoptionForm
from selection.arrays import FailedClone, layout_of, on_the_same_plate
from selection.models import Adoption
from selection.plates import Layout
from sequences.models import Clone


class AdoptionAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "experiment", "array_id", "date", "is_current", "adopted_by", "adopted_at"]
    list_select_related = ["experiment", "adopted_by"]
    list_filter = ["is_current"]
    search_fields = ["experiment__name", "array_id", "reason", "adopted_by__username"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("layout", self._lay_out, ["selection.add_adoption"]),
            self.route("withdraw", self._withdraw, ["selection.add_adoption"]),
            *super().get_urls(),
        ]

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        """Redirect to the run's page, which shows its adoptions."""
        if request.method == "POST":
            raise PermissionDenied("This is a permanent record, and cannot be edited.")
        return redirect(page_url(self.find(request, object_id).run))

    def _lay_out(self, request: HttpRequest, adoption: Adoption) -> HttpResponse:
        """Show or submit the form that records or corrects an adoption's wells."""
        recorded = adoption.layout
        known = recorded or layout_of(adoption.run) or Layout()
        form = CorrectLayoutForm(request.POST or None, layout=known, initial=request.GET.dict())
        if form.attempt(actions.lay_out, user_of(request), adoption):
            messages.success(request, "The layout is recorded. Check it on the map below.")
            return redirect(page_url(adoption.run))
        title = f"{'Correct' if recorded else 'Give'} the layout of run {adoption.run_id}"
        others = {f"run {each.run_id}": None for each in on_the_same_plate(adoption) if each.run_id != adoption.run_id}
        return self.page(
            request,
            "selection/layout.html",
            title,
            form=form,
            adoption=adoption,
            recorded=recorded,
            others=list(others),
        )

    def _withdraw(self, request: HttpRequest, adoption: Adoption) -> HttpResponse:
        if (form := WithdrawAdoptionForm(request.POST or None)).is_valid():
            actions.withdraw(user_of(request), adoption, **form.cleaned_data)
            messages.success(request, "The adoption is withdrawn. It stays on record as a mistake.")
            return redirect(page_url(adoption.experiment))
        effects = [f"The adoption of run {adoption.run_id} for “{adoption.experiment}” stays on record, as a mistake."]
        if adoption.is_current:
            earlier = adoption.experiment.adoptions.filter(withdrawal=None).exclude(pk=adoption.pk).first()
            effects.append(
                f"Run {earlier.run_id} will be on the array again." if earlier else "No run will be adopted."
            )
        if cleared := actions.cleared_by_withdrawing(adoption):
            effects += _effects_on_failures(cleared)
        else:
            del form.fields["keep_failures"]
        return self.ask_for_reason(request, adoption, form, "Withdraw this adoption", effects)


def _effects_on_failures(cleared: list[FailedClone]) -> list[str]:
    effects = [f"The report of failure will be cleared for {listing([each.name for each in cleared], 30)}."]
    unavailable = Clone.objects.filter(pk__in=[each.clone for each in cleared]).exclude(unavailable_reason="")
    if names := listing(unavailable.values_list("name", flat=True), 30):
        effects.append(
            f"These clones stay marked unavailable in the library: {names}. You can change that on each clone's page."
        )
    return effects
