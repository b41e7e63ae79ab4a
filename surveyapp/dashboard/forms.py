"""The dashboard's forms, and the fields that several of them share."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Div, Layout
from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.html import format_html

from analysis.errors import InputError
from analysis.formats.source import Source
from analysis.tables.reading.roles import with_roles
from surveyapp.jobs.uploads import can_be_asked_about

_MOST_NAMED = 5
ENCODINGS = [
    ("", "Detect"),
    ("cp1252", "Western European (Windows)"),
    ("cp1250", "Central European (Windows)"),
    ("gb18030", "Chinese, simplified"),
    ("cp950", "Chinese, traditional"),
    ("cp932", "Japanese (Windows, Shift JIS)"),
    ("euc_jp", "Japanese (EUC-JP)"),
    ("cp949", "Korean"),
    ("cp1251", "Cyrillic (Windows)"),
    ("cp1256", "Arabic (Windows)"),
    ("mac_roman", "Western European (old Mac)"),
]


class Form(forms.Form):
    """Subclasses may give a crispy `layout`."""

    @property
    def helper(self) -> FormHelper:
        helper = FormHelper()
        # The templates write the form's tag and its token.
        helper.form_tag = False
        helper.disable_csrf = True
        helper.include_media = False
        helper.layout = self.layout()
        return helper

    def layout(self) -> Layout:
        return Layout(*self.fields)

    def refused_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.errors][:_MOST_NAMED]

    def ask_for_files_again(self) -> None:
        for name in self.files:
            if name in self.fields and name not in self.errors:
                self.add_error(name, "Choose the file again: a browser does not keep it.")

    def freeze(self, names: Iterable[str] | None = None) -> None:
        for name in names or self.fields:
            self.fields[name].disabled = True


class Details(Layout):
    """Fields that most people need not see."""

    def __init__(self, summary: str, *fields: Any) -> None:
        super().__init__(*fields)
        self.summary = summary
        self.names = self.get_field_names()
        self.is_open = False

    def render(self, form: forms.Form, context: Any, **kwargs: Any) -> str:
        has_error = any(pointer.name in form.errors for pointer in self.names)
        is_open = "open" if self.is_open or has_error else ""
        return format_html(
            '<details class="mb-3" {}><summary>{}</summary>{}</details>',
            is_open,
            self.summary,
            super().render(form, context, **kwargs),
        )


class Titled(Layout):
    """A fieldset under a user's own words. Crispy's would render its legend as a template."""

    def __init__(self, legend: str, *fields: Any) -> None:
        super().__init__(*fields)
        self.legend = legend

    def render(self, form: forms.Form, context: Any, **kwargs: Any) -> str:
        fields = super().render(form, context, **kwargs)
        return format_html('<fieldset><legend dir="auto">{}</legend>{}</fieldset>', self.legend, fields)


def side_by_side(*fields: str) -> Div:
    return Div(*fields, css_class="side-by-side")


class _Paragraphs(forms.CharField):
    def to_python(self, value: Any) -> str:
        # Browsers send each line break as two characters.
        return (super().to_python(value) or "").replace("\r\n", "\n")

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {}  # with maxlength, a browser would cut a pasted text short without a word


def text_area(label: str, rows: int = 3, **options: Any) -> forms.CharField:
    return _Paragraphs(label=label, widget=forms.Textarea({"rows": rows, "dir": "auto"}), **options)


def tick(label: str, help_text: str = "") -> forms.BooleanField:
    return forms.BooleanField(label=label, help_text=help_text, required=False)


def radios(label: str, choices: Iterable[tuple[Any, str]], **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=list(choices), widget=forms.RadioSelect, **options)


def ticks(
    label: str, choices: Iterable[tuple[Any, str]] = (), help_text: str = ""
) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label,
        choices=list(choices),
        help_text=help_text,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


def same(names: Iterable[str]) -> list[tuple[str, str]]:
    return [(name, name) for name in names]


def lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


class Percentage(forms.FloatField):
    """Shown from 0 to 100, and stored as a share."""

    def __init__(self, label: str, **options: Any) -> None:
        super().__init__(label=f"{label} (%)", min_value=0, max_value=100, **options)

    def prepare_value(self, value: Any) -> Any:
        # A stored share is a number. What was typed is text, and already a percentage.
        if isinstance(value, int | float):
            return f"{100 * value:.6g}"
        return value

    def clean(self, value: Any) -> float | None:
        number = super().clean(self.prepare_value(value))
        if number is None:
            return None
        return round(number / 100, 9)


class WholeNumbers(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, list):
            return ", ".join(str(number) for number in value)
        return value

    def clean(self, value: Any) -> list[int]:
        text = super().clean(self.prepare_value(value))
        words = re.findall(r"[^\s,;]+", text)
        are_whole = all(re.fullmatch("[1-9][0-9]{0,8}", word) for word in words)
        # 1,500 could be one number or two.
        has_thousands_mark = re.search(r"\d,\d{3}(?!\d)", text)
        if not are_whole or has_thousands_mark:
            raise forms.ValidationError(
                "Type whole numbers without thousands marks, with a comma and a space between them."
            )
        return [int(word) for word in words]


@dataclass
class Resent:
    """A kept upload that comes to its page again, with what its sender has said about it."""

    kept: int
    columns: dict[str, str] = field(default_factory=dict)
    named: list[tuple[str, str]] = field(default_factory=list)  # further roles, each with its header
    codes: list[str] = field(default_factory=list)
    confirmed: str = ""  # the stamp of the summary that they saw
    is_read_later: bool = False  # by a job, which then lets go of the kept file


class UploadRefused(Exception):
    """Takes the user from an upload's page to the question about its columns."""

    def __init__(self, error: InputError) -> None:
        super().__init__(error)
        self.error = error


class UploadForm(Form):
    can_be_kept = True
    resent: Resent | None = None

    file = forms.FileField(label="Spreadsheet")
    sheet = forms.CharField(
        label="Sheet", required=False, help_text="Needed only if several sheets hold such a table."
    )
    encoding = forms.ChoiceField(
        label="Text encoding",
        choices=ENCODINGS,
        required=False,
        help_text="For a CSV file whose accents come out wrong.",
    )

    def __init__(self, help_text: str, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["file"].help_text = help_text

    def layout(self) -> Layout:
        return Layout("file", Details("Reading options", "sheet", "encoding"))

    def source(self) -> Source:
        values = self.cleaned_data
        source = source_of(values["file"], encoding=values["encoding"] or None, sheet=values["sheet"] or None)
        if self.resent is None:
            return source
        return with_roles(replace(source, columns=self.resent.columns), self.resent.named)

    def needs_asking(self, error: InputError) -> bool:
        upload = self.cleaned_data.get("file")
        if not upload or not self.can_be_kept:
            return False
        return self.resent is not None or can_be_asked_about(error, upload.name)


def source_of(upload: UploadedFile, **options: Any) -> Source:
    assert upload.file is not None
    return Source(upload.name or "The file", upload.file, **options)
