"""The admin pages of probes."""

from typing import Any

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from labkit import editing
from labkit.admin.base import page_url, user_of
from labkit.admin.forms import ReasonForm
from labkit.admin.lists import ChoiceFilter
from labkit.exceptions import RefusedError
from sequences import binding_stats
from sequences.admin.members import MemberAdmin, counterpart
from sequences.admin.plots import bands, in_percent
from sequences.models import Probe


class RetiredFilter(ChoiceFilter):
    title, parameter_name = "use", "retired"
    options = {None: ("All", Q()), "no": ("In use", Q(retired_reason="")), "yes": ("Retired", ~Q(retired_reason=""))}


class ProbeAdmin(MemberAdmin):
    change_form_template = "sequences/probe.html"
    fields = ["name", "description", "sequence", "reference"]
    list_display = ["short_name", "sequence", "short_description", "retired_reason", "probe_set"]
    list_select_related = ["probe_set"]
    list_filter = ["probe_set", RetiredFilter]
    search_fields = ["name", "description", "sequence"]

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("retire", self._retire, ["sequences.change_probe"]),
            self.route("reinstate", self._reinstate, ["sequences.change_probe"]),
            *super().get_urls(),
        ]

    def overview(self, request: HttpRequest, record: Probe) -> dict[str, Any]:
        context = counterpart(request, record.probe_set)
        if not context["against"]:
            return context
        share = binding_stats.binding_counts(record, context["against"])
        return context | {"share": share, "bands": bands(share), "percent": in_percent(share.binding, share.clones)}

    def _retire(self, request: HttpRequest, probe: Probe) -> HttpResponse:
        if probe.retired_reason:
            raise RefusedError(f"{probe} is already retired.")
        effect = f"New runs will leave out {probe}. Earlier runs keep it, and it can be put to use again."
        return self._ask(request, probe, "Retire this probe", effect)

    def _reinstate(self, request: HttpRequest, probe: Probe) -> HttpResponse:
        if not probe.retired_reason:
            raise RefusedError(f"{probe} is in use.")
        return self._ask(request, probe, "Use this probe again", f"New runs will choose controls for {probe} too.")

    def _ask(self, request: HttpRequest, probe: Probe, verb: str, effect: str) -> HttpResponse:
        if not (form := ReasonForm(request.POST or None)).is_valid():
            return self.ask_for_reason(request, probe, form, verb, [effect])
        reason, seen = form.cleaned_data["reason"], {"retired_reason": probe.retired_reason}
        probe.retired_reason = "" if probe.retired_reason else reason
        editing.save(user_of(request), probe, seen, reason, expected=seen)
        return redirect(page_url(probe))
