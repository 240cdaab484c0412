"""Template tags that every template has without loading them."""

from typing import Any

from django import template
from django.forms import BaseForm
from django.template.defaulttags import querystring
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django_tables2.templatetags.django_tables2 import render_table

from transfer_portal.core.language import is_english, university_name
from transfer_portal.core.university import logo_url
from transfer_portal.intake.labels import cohort_label

register = template.Library()
register.simple_tag(university_name)
register.simple_tag(logo_url)
register.filter("cohort", cohort_label)
register.tag("render_table", render_table)


@register.simple_tag
def gap() -> str:
    """What stands between two sentences: a space in English, and nothing in Chinese."""
    return " " if is_english() else ""


@register.simple_tag
def tag(label: object, tone: str = "neutral") -> SafeString:
    """A status tag. Tones: neutral, info, good, warn, bad."""
    return format_html('<span class="tag {}">{}</span>', tone, label)


@register.simple_tag(takes_context=True)
def nav_link(context: template.Context, label: str, route: str, *args: Any, exact: bool = False) -> str:
    """A menu item, marked as current on its own page and on the pages below it."""
    url = reverse(route, args=args)
    here = context["request"].path if "request" in context else ""
    if here == url or (not exact and here.startswith(url)):
        return format_html('<li><a href="{}" aria-current="page">{}</a></li>', url, label)
    return format_html('<li><a href="{}">{}</a></li>', url, label)


@register.inclusion_tag("components/post_button.html")
def post_button(url: str, label: str, style: str = "") -> dict[str, str]:
    """A button that posts. Styles: secondary, danger, small."""
    return {"url": url, "label": label, "style": style}


@register.simple_tag(takes_context=True)
def sort_link(context: template.Context, table: Any, column: Any) -> str:
    changes: dict[str, Any] = {
        table.prefixed_order_by_field: column.order_by_alias.next,
        table.prefixed_page_field: None,
        "tick": None,
    }
    return querystring(context, **changes)


@register.simple_tag(takes_context=True)
def page_link(context: template.Context, table: Any, number: int) -> str:
    return querystring(context, None, tick=None, **{table.prefixed_page_field: number})


@register.simple_tag(takes_context=True)
def unfiltered_link(context: template.Context, form: Any) -> str:
    """This page's address without the form's filters, or nothing if none is set."""
    asked = context["request"].GET if "request" in context else {}
    names = [field.html_name for field in form.visible_fields()] if isinstance(form, BaseForm) else ["q"]
    if not any(asked.get(name) for name in names):
        return ""
    return querystring(context, None, **dict.fromkeys([*names, "page", "tick"]))
