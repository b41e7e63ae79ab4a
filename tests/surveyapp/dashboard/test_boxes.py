"""A box counts as changed only if what it holds means something else."""

import pytest
from django import forms

from surveyapp.dashboard.boxes import meaning_of, shown_in, typed_in

OPTIONS = [("a", "A"), ("b", "B")]


@pytest.mark.parametrize(
    ("field", "sent", "is_changed"),
    [
        (forms.BooleanField(initial=True), "on", False),
        (forms.BooleanField(initial=True), "false", True),
        (forms.MultipleChoiceField(choices=OPTIONS, initial=["a", "b"]), ["b", "a"], False),
        (forms.ChoiceField(choices=OPTIONS, initial="a"), "a", False),
        (forms.FloatField(initial=0.5), "0.50", False),
        (forms.CharField(initial="0.5"), "0.50", True),
        (forms.CharField(initial="one\ntwo"), "onetwo", False),
        (forms.CharField(initial="one\ntwo", widget=forms.Textarea), "onetwo", True),
        (forms.CharField(initial="one\ntwo", widget=forms.Textarea), "one\r\ntwo ", False),
        (forms.CharField(initial="one", disabled=True), "two", False),
    ],
)
def test_a_box_is_changed_by_its_meaning(field, sent, is_changed):
    form = forms.Form({"box": sent})
    form.fields["box"] = field
    assert (meaning_of([form["box"]], typed_in) != meaning_of([form["box"]], shown_in)) == is_changed
