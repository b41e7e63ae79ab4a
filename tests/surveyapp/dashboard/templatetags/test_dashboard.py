import pytest
from django.template import Context, Template

from surveyapp.dashboard.templatetags.dashboard import bars


@pytest.mark.parametrize(
    ("name", "value", "shown"),
    [
        ("percent", 0.254, "25%"),
        ("three", 0.25, "0.250"),
        ("minutes", 125, "2:05"),
        ("seconds", 1234.56, "1,234.6 s"),
        ("minimum_time", {"min_seconds": 1}, "1 second on all pairs together"),
        ("minimum_time", {}, "None"),
        *((name, None, "–") for name in ("percent", "minutes", "seconds")),
        ("percent", "", "–"),
    ],
)
def test_a_figure_as_a_page_writes_it(name, value, shown):
    template = Template("{% load dashboard %}{{ value|" + name + " }}")
    assert template.render(Context({"value": value})) == shown


def test_the_longest_bar_fills_its_row():
    assert bars([("a", 5), ("b", 20)], "")["rows"] == [("a", 5, "25.0"), ("b", 20, "100.0")]
    assert bars([("a", 0)], "")["rows"] == [("a", 0, "0.0")]
