"""A page's forms, holding what a browser would send for them."""

from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import urljoin


@dataclass
class Button:
    sends: dict
    attributes: dict
    label: str = ""


@dataclass
class HtmlForm:
    attributes: dict
    values: dict = field(default_factory=dict)
    kinds: dict = field(default_factory=dict)  # by name: textarea, select or the input's type
    options: dict = field(default_factory=dict)  # by name, for selects, radio buttons and ticks
    buttons: list = field(default_factory=list)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.forms = []
        self.links = []
        self.open_tag = None
        self.name = None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "a":
            self.links.append(given.get("href", ""))
        elif tag == "form":
            self.forms.append(HtmlForm(given))
        elif tag == "button" and self.forms and given.get("type") != "button":
            sends = {given["name"]: given["value"]} if "name" in given else {}
            self.forms[-1].buttons.append(Button(sends, given))
            self.open_tag = tag
        elif tag == "option" and self.open_tag == "select":
            self.add_option(given["value"], "selected" in given or not self.forms[-1].values[self.name])
        elif tag in ("input", "textarea", "select") and "name" in given and "disabled" not in given:
            self.add_field(tag, given)

    def add_field(self, tag, given):
        form = self.forms[-1]
        self.name = given["name"]
        kind = form.kinds[self.name] = given.get("type", "text") if tag == "input" else tag
        values = form.values.setdefault(self.name, [])
        if tag != "input":
            self.open_tag = tag
        if kind in ("checkbox", "radio"):
            self.add_option(given.get("value", "on"), "checked" in given)
        elif kind != "select":
            values.append((given.get("value") or "").replace("\n", ""))

    def add_option(self, value, is_chosen):
        form = self.forms[-1]
        form.options.setdefault(self.name, []).append(value)
        if is_chosen and form.kinds[self.name] == "select":
            form.values[self.name] = [value]
        elif is_chosen:
            form.values[self.name].append(value)

    def handle_data(self, text):
        if self.open_tag == "textarea":
            plain = text.replace("\r\n", "\n").removeprefix("\n")
            self.forms[-1].values[self.name][-1] += plain.replace("\n", "\r\n")
        elif self.open_tag == "button":
            button = self.forms[-1].buttons[-1]
            button.label = " ".join(f"{button.label} {text}".split())

    def handle_endtag(self, tag):
        if tag == self.open_tag:
            self.open_tag = None


class PageForm:
    """The form given, or the last one on the response's page that has the field."""

    def __init__(self, response, which):
        assert response.status_code == 200
        self.client = response.client
        form = which
        if isinstance(which, str):
            form = [form for form in Page(response.text).forms if which in form.values][-1]
        self.values = form.values
        self.method = form.attributes.get("method", "get")
        self.url = urljoin(response.wsgi_request.get_full_path(), form.attributes.get("action", ""))

    def send(self, typed=None, **button):
        typed = typed or {}
        assert set(typed) <= set(self.values)
        return getattr(self.client, self.method)(self.url, self.values | typed | button)


def press(response, label, typed=None):
    """The page's first button with that label."""
    for form in Page(response.text).forms:
        for button in form.buttons:
            if button.label == label:
                assert all(form.kinds[name] != "hidden" for name in typed or {})
                return PageForm(response, form).send(typed, **button.sends)
    raise AssertionError(f"The page has no button {label!r}.")


def followed(response):
    """The text of the page that the browser ends on."""
    if response.status_code == 302:
        return response.client.get(response["Location"], follow=True).text
    return response.text
