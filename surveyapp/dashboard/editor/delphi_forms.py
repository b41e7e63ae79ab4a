"""Adding experts to the Delphi check."""

from surveyapp.dashboard.forms import Form, text_area


class ExpertsForm(Form):
    names = text_area(
        "Experts",
        3,
        max_length=20_000,
        help_text="One name or code on each line. Each gets a personal link for you to send.",
    )
