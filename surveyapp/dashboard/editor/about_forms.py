"""Who runs a study: its institute, contact, ethics approval and logo."""

from typing import Any

from crispy_forms.layout import Layout
from django import forms
from django.utils.html import format_html

from analysis.errors import InputError
from analysis.limits import MAX_LOGO_BYTES, MB
from surveyapp.dashboard.forms import Form, text_area, tick
from surveyapp.dashboard.merging import touched_values
from surveyapp.studies.definition import MAX_ABOUT_TEXT, Definition
from surveyapp.studies.logos import data_address, picture_of

_TEXTS = ("institute", "contact", "ethics_approval")


class _LogoInput(forms.FileInput):
    def format_value(self, value: Any) -> Any:
        # Merging compares these, and so sees a chosen file as a change.
        return getattr(value, "name", None)


class _LogoField(forms.FileField):
    widget = _LogoInput({"accept": "image/png,image/jpeg,image/gif,image/webp"})

    def clean(self, data: Any, initial: Any = None) -> str:
        from surveyapp.studies.logo_image import logo_png  # web processes need Pillow only here

        upload = super().clean(data)
        if not upload:
            return ""
        upload.seek(0)
        try:
            return data_address(logo_png(upload.name, upload))
        except InputError as error:
            raise forms.ValidationError(str(error)) from error


class AboutForm(Form):
    """Use it alone or as a base, and give it the request's `files` whenever it gets `data`."""

    institute = forms.CharField(
        label="Institute", max_length=300, required=False, widget=forms.TextInput({"dir": "auto"})
    )
    contact = text_area(
        "Contact",
        2,
        max_length=MAX_ABOUT_TEXT,
        required=False,
        help_text="Whom respondents can ask: a name, with an e-mail address or a phone number.",
    )
    ethics_approval = text_area(
        "Ethics approval",
        2,
        max_length=MAX_ABOUT_TEXT,
        required=False,
        help_text="The board that approved the study, and its reference number.",
    )
    logo = _LogoField(
        label="Logo",
        required=False,
        help_text=f"PNG, JPEG, GIF or WebP, up to {MAX_LOGO_BYTES // MB} MB. It is shown on white.",
    )

    def __init__(self, definition: Definition, initial: dict[str, Any] | None = None, **kwargs: Any) -> None:
        about = definition.about
        texts = about.model_dump(include=set(_TEXTS))
        super().__init__(initial=texts | (initial or {}), **kwargs)
        self.about_fields = [*_TEXTS, "logo"]
        if about.logo:
            self.fields["logo"].label = "Another logo"
            picture = data_address(picture_of(about.logo))
            preview = format_html('<img src="{}" alt="The present logo" height="40">', picture)
            self.fields["remove_logo"] = tick("Remove this logo", preview)
            self.about_fields.append("remove_logo")

    def layout(self) -> Layout:
        return Layout(*self.about_fields)

    def change(self, definition: Definition) -> dict[str, Any]:
        values = touched_values(self)
        about = definition.about.model_dump()
        for key in _TEXTS:
            if key in values:
                about[key] = values[key]
        if values.get("remove_logo"):
            about["logo"] = ""
        if values.get("logo"):
            about["logo"] = values["logo"]
        return {"about": about}
