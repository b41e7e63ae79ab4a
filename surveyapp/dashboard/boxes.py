"""What a form's boxes showed and what was typed in them, both as a browser sends them."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.forms import BoundField

Reading = Callable[[BoundField], list[str]]


def shown_in(field: BoundField) -> list[str]:
    return _as_sent(field, field.field.prepare_value(field.initial))


def typed_in(field: BoundField) -> list[str]:
    form = field.form
    is_omitted = field.field.widget.value_omitted_from_data(form.data, form.files, field.html_name)
    if is_omitted or field.field.disabled or not form.is_bound:
        return shown_in(field)
    return _as_sent(field, field.data)


def _as_sent(field: BoundField, value: Any) -> list[str]:
    """What a browser sends for a field that holds `value`."""
    if isinstance(field.field, forms.BooleanField):
        return ["on"] if value else []
    if isinstance(field.field, forms.MultipleChoiceField):
        return list(value or [])
    if isinstance(field.field, forms.ChoiceField | forms.FileField):
        return [str(value or "")]
    return [field.field.widget.format_value(value) or ""]


def meaning_of(fields: list[BoundField], read: Reading) -> object:
    """Equal for two ways of writing the same thing."""
    if isinstance(fields[0].field, forms.MultipleChoiceField):
        return frozenset(read(fields[0]))
    return [[_plain(field.field, text) for text in read(field)] for field in fields]


def _plain(field: forms.Field, text: str) -> str | float:
    text = text.replace("\r\n", "\n").strip()
    if isinstance(field, forms.IntegerField):  # decimal fields too
        try:
            return float(text)
        except ValueError:
            return text
    if isinstance(field.widget, forms.Textarea):
        return text
    return text.replace("\n", "")  # as a browser does in a box of one line


def in_words(fields: list[BoundField], read: Reading) -> str:
    first = fields[0].field
    if isinstance(first, forms.BooleanField):
        return "ticked" if read(fields[0]) else "not ticked"
    if isinstance(first, forms.DateTimeField):
        return read(fields[0])[0].replace("T", " ")
    labels = dict(getattr(first, "choices", ()))
    return ", ".join(str(labels.get(text, text)) for field in fields for text in read(field) if text)


def typed_text(field: BoundField) -> str:
    """What its box holds, whether or not that is valid."""
    return "".join(typed_in(field)).strip()
