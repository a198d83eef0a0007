from django import template

register = template.Library()


@register.filter
def signal(value: float | None) -> str:
    """Format a signal to three significant digits, whether it is a scanner's count or a ratio."""
    return "" if value is None else f"{float(f'{value:.3g}'):,.15g}"
