"""Template filters and tags for the admin's pages."""

from typing import Any

from django import template
from django.db import models
from django.urls import reverse
from django.utils.html import format_html, format_html_join

from labkit.admin import template_extensions
from labkit.admin.base import page_url
from labkit.editing import in_words
from labkit.models import Job
from labkit.wording import count, group_alike, listing, shortened

register = template.Library()
register.filter("page_url", page_url)
register.filter("count", count)
register.filter("group_alike", group_alike)
register.filter("listing", listing)
register.filter("shortened", shortened)
register.filter("in_words", in_words)


@register.simple_tag(takes_context=True)
def added(context: Any, record: models.Model, place: template_extensions.Place) -> str:
    """Render the template extensions that other apps have registered for this place on a record's page."""
    return format_html_join(
        "", "{}", ([html] for html in template_extensions.render(context["request"], record, place))
    )


@register.filter
def link(record: models.Model) -> str:
    if (short := shortened(str(record))) != str(record):
        return format_html('<a href="{}" title="{}">{}</a>', page_url(record), record, short)
    return format_html('<a href="{}">{}</a>', page_url(record), record)


@register.filter
def api_url(record: models.Model) -> str:
    return reverse(f"{record._meta.model_name}-detail", args=[record.pk])


@register.filter
def badge(status: str) -> str:
    return format_html('<span class="badge {}">{}</span>', status, status.capitalize())


@register.filter
def status_badge(job: Job) -> str:
    """Show a job's status, unless it is simply done: "Succeeded" beside a poor result would read as praise."""
    return "" if job.succeeded else badge(job.status)
