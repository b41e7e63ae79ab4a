"""The four rules of editing, on every page that a link leads to. See docs/development.md.

Nothing here names a page's fields. The test finds out which boxes a page saves, and then lets three tabs
type in them, save, save twice, stay open and reload in a seeded random order.
"""

import html
import itertools
import json
import random
import re
from collections import Counter
from contextlib import contextmanager
from urllib.parse import urljoin

import pytest
from django.apps import apps
from django.db import transaction
from django.urls import resolve

from surveyapp.dashboard.edits import EditForm
from surveyapp.dashboard.urls import study_routes
from surveyapp.server.backups.file_format import kept_models
from surveyapp.studies.lifecycle import move_study
from surveyapp.studies.models import GuidedStart, Study
from surveyapp.studies.references import upload_reference
from surveyapp.studies.versions import current, revise
from surveyapp.studies.wording.texts import text_keys
from tests.support.factories import AGE, GENDER, make_study, url
from tests.support.files import source
from tests.support.html_forms import Page, PageForm
from tests.support.three_groups import ILL

# Files, and pages about answers or earlier wordings. None has a box that edits the study.
NOT_WALKED = {
    *("study-file", "document", "plan-file", "wording-sheet", "qr-code", "preview", "interview"),
    *("documents", "protocol", "adoption", "delete-study"),
    *("respondent-detail", "compare", "run", "run-chapter", "run-file", "prepared-export", "direct-export"),
}
ADDING = {"new-question", "new-cohort"}  # their boxes are empty again after saving
BLAME = re.compile("a colleague or another tab|Meanwhile,|someone else has", re.IGNORECASE)
MARK = re.compile(r"mark\d+x")
BOXES_PER_PAGE = 2  # few, so that the tabs often meet in one
BOXES_TRIED = 8
STEPS = 14
marks = (f"mark{number}x" for number in itertools.count())


@pytest.mark.parametrize(("status", "seed"), [("draft", 1), ("open", 2)])
def test_the_four_rules_hold_on_every_page(client, owner, status, seed):
    rng = random.Random(seed)
    make_edited_study(owner, status)
    pages = crawl(client)
    unreached = {route.name for route in study_routes} - set(map(route_of, pages)) - NOT_WALKED
    assert not unreached or status == "open", "Link to a new page, or list it in NOT_WALKED."
    editable = {page: found for page in pages if (found := find_boxes(client, page, rng))}

    seen = Counter()
    for page, (boxes, buttons) in editable.items():
        with undone():
            tabs = [Tab(client, page, boxes) for _ in range(3)]
            shown = shown_values(tabs[0].form)
            for _ in range(STEPS):
                tab = rng.choice(tabs)
                tab.type(rng)
                outcome, shown = tab.save(rng.choice(buttons), shown)
                seen[outcome] += 1
                if rng.random() < 0.15:
                    tab.reload()
    assert min(seen[outcome] for outcome in ("saved", "merged", "put back", "conflict")) >= 5, seen

    buttons = [button for page in pages for button in buttons_on(client.get(page))]
    final = [(form, sends) for form, sends in buttons if is_final(form, sends)]
    assert len(final) == (
        3 if status == "draft" else 0
    )  # deleting, and launching from the guide or the editor
    tabs = [(Tab(client, page, boxes), saving[0]) for page, (boxes, saving) in editable.items()]
    for tab, saving in tabs:
        with undone():
            if tab.write_marks(saving):
                for form, sends in final:
                    press_on_older_page(form, sends)
    for tab, saving in tabs:
        tab.write_marks(saving)
    assert len(marks_in(stored())) >= 5
    for form, sends in buttons:
        press_on_older_page(form, sends)


class Tab:
    def __init__(self, client, page, boxes):
        self.client = client
        self.page = page
        self.boxes = boxes
        self.reload()

    def form_on(self, response):
        return PageForm(response, next(iter(self.boxes)))

    def reload(self):
        self.form = self.form_on(self.client.get(self.page))
        self.values = dict(self.form.values)  # on the screen
        self.known = dict(self.form.values)  # what its user takes to be stored
        self.study = stored()

    def type(self, rng):
        for name, values in self.boxes.items():
            if rng.random() < 0.3:
                self.values[name] = self.form.values[name]
            elif rng.random() < 0.6:
                self.values[name] = rng.choice(values) if values else [next(marks)]

    def write_marks(self, button):
        typed = {name: [next(marks)] for name, values in self.boxes.items() if values is None}
        return bool(typed) and self.form.send(typed, **button).status_code == 302

    def save(self, button, theirs):
        """`theirs` is what a new tab would show. Returns the outcome, and what one would show then."""
        touched = [name for name in self.boxes if not is_same(self.values[name], self.known[name])]
        conflicts = []
        for name in touched:
            if not is_same(theirs[name], self.known[name]) and not is_same(theirs[name], self.values[name]):
                conflicts.append(name)
        before = stored()
        where = f"{self.page} {button} {[(self.known[n], self.values[n], theirs[n]) for n in self.boxes]}"
        response = send_twice(self.form, self.values, button)

        if response.status_code != 302:
            assert stored() == before, where
            text = html.unescape(response.text)
            self.form = self.form_on(response)
            if "removed or renamed while" in text:  # one of the boxes held the name of the other's subject
                assert all(mark in text for name in touched for mark in marks_in(self.values[name])), where
            else:
                # A choice that replaces more than its own box is also refused if the rest has changed.
                is_guarded = "So that was not done" in text and before != self.study
                assert bool(BLAME.search(text)) == (bool(conflicts) or is_guarded), where
                assert all(self.form.values[name] == self.values[name] for name in touched), where
                assert all(mark in text for name in conflicts for mark in marks_in(theirs[name])), where
            self.values = dict(self.form.values)
            self.known = dict(theirs)
            self.study = before
            return "conflict" if conflicts else "refused", theirs

        assert not conflicts, where
        result = shown_values(self.form_on(self.client.get(self.page)))
        for name, value in theirs.items():
            assert is_same(result[name], self.values[name] if name in touched else value), (name, where)
        is_put_back = any(self.values[name] == self.form.values[name] for name in touched)
        is_merged = any(not is_same(result[name], self.values[name]) for name in self.boxes)
        if before == self.study:
            self.study = stored()
        self.known |= {name: self.values[name] for name in touched}
        return "put back" if is_put_back else "merged" if is_merged else "saved", result


def is_final(form, button):
    """Whether it freezes or deletes the study. On a page that is up to date, no button blames anyone."""
    with undone():
        before = stored()
        assert not BLAME.search(ending_of(send_twice(form, form.values, button))), (form.url, button)
        return stored()["is_frozen"] != before["is_frozen"]


def press_on_older_page(form, button):
    """A page from before the marks were written can neither remove one, nor freeze one."""
    with undone():
        before = stored()
        send_twice(form, form.values, button)
        assert marks_in(stored()) == marks_in(before), (form.url, button)
        assert stored()["is_frozen"] == before["is_frozen"], (form.url, button)


def send_twice(form, values, button):
    """What the first request gave, once the second has changed nothing and blamed nobody."""
    first = form.send(values, **button)
    if first.status_code == 302:
        rows = all_rows()
        told = len(first.client.session.get("_messages", ""))
        second = form.send(values, **button)
        assert (second.status_code, second["Location"]) == (302, first["Location"]), (form.url, button)
        assert all_rows() == rows, (form.url, button)
        if len(first.client.session.get("_messages", "")) != told:  # then both were refused alike
            assert ending_of(second).count("alert-danger") == 2, (form.url, button)
    return first


def find_boxes(client, page, rng):
    """Boxes that show what was saved in them, with their values (None: any text), and their buttons."""
    response = client.get(page)
    found = None
    for form in posted_forms(response):
        buttons = list(
            {str(each.sends): each.sends for each in form.buttons if set(each.sends) <= {"action"}}.values()
        )
        names = [name for name, kind in form.kinds.items() if kind not in ("hidden", "file", "search")]
        rng.shuffle(names)
        names.sort(key=lambda name: form.kinds[name] != "textarea" or not form.values[name][0])
        texts = sum(form.kinds[name] == "textarea" and bool(form.values[name][0]) for name in names)
        boxes = {}
        # One text first, where there is one, so that each page has marks to lose.
        for name in (names[:1] + names[max(texts, 1) :] + names[1:texts])[:BOXES_TRIED]:
            values = values_for(form, name)
            value = values[-1] if values else [next(marks)]
            saving = [button for button in buttons if is_kept(response, page, form, name, value, button)]
            if saving:
                buttons = saving
                boxes[name] = values
            if len(boxes) == BOXES_PER_PAGE:
                break
        if boxes:
            found = boxes, buttons
    has_edit_form = isinstance(response.context.get("form"), EditForm)
    has_boxes = has_edit_form and response.context["form"].boxes
    assert found or not has_boxes or route_of(page) in ADDING, f"{page} seems to save nothing."
    return found


def values_for(form, name):
    shown = form.values[name]
    if form.kinds[name] == "checkbox":
        return [shown, sorted(set(shown) ^ {form.options[name][0]}, key=form.options[name].index)]
    if name in form.options:
        return [shown, *([option] for option in form.options[name][:2] if [option] != shown)]
    if form.kinds[name] == "number" or re.fullmatch(r"[\d.]+", shown[0]):
        number = float(shown[0] or 1)
        step = 0.001 if number < 1 and shown[0] not in ("0", "0.0") else 1
        return [[f"{number + times * step:g}"] for times in (2, 1)]
    return None


def is_kept(unchanged, page, form, name, value, button):
    """Whether saving that value changes the study, and of the page that box alone."""
    with undone():
        before = stored()
        opened = PageForm(unchanged, name)
        opened.send({name: value}, **button)
        after = stored()
        if after == before or after["is_frozen"] != before["is_frozen"]:
            return False
        response = unchanged.client.get(page)
        if response.status_code != 200:
            return False
        result = shown_values(PageForm(response, name))
        expected = shown_values(opened) | {name: value}
        return result.keys() == expected.keys() and all(is_same(result[box], expected[box]) for box in result)


def make_edited_study(owner, status):
    panel = {"id_parameter": "pid", "urls": {"complete": "https://example.org/done"}}
    quotas = [{"where": {"gender": "Female"}, "limit": 10}, {"limit": 50}]
    keys = [*(f"description.S00{at}" for at in range(8)), *text_keys("ill", ILL["options"])]
    study = make_study(
        status="draft",
        languages=["en", "nl"],
        wording={"nl": {key: f"Tekst {key}." for key in keys}},
        questions=[AGE, GENDER, ILL | {"cohorts": ["main", "b"], "show_if": {"gender": ["Female"]}}],
        population={"gender": {"Female": 0.49, "Male": 0.49, "Another gender": 0.01}},
        cohorts=[
            {"key": "main", "name": "Main", "panel": panel, "quotas": quotas},
            {"key": "b", "name": "B"},
        ],
    )
    # So that the new states have a published one that reads like them.
    upload_reference(
        study, owner, source("state,weight,description\nNear,0.1,Has aches and tires quickly.\n")
    )
    anchors = [
        anchor.model_dump() | {"source": study.reference_tables.get().name}
        for anchor in current(study).anchors
    ]
    revise(study, owner, "Anchors", lambda _: {"anchors": anchors})
    GuidedStart.objects.create(study=study, step=5, reference="noise-europe-2024")
    move_study(study, owner, status)


def crawl(client):
    """One address of each route, and one of each language."""
    pages = {}
    waiting = [url("overview")]
    while waiting:
        page = waiting.pop(0)
        route = route_of(page)
        kind = page if route == "language" else route
        if kind in pages or route in NOT_WALKED:
            continue
        response = client.get(page)
        if response.status_code == 200:
            pages[kind] = page
            links = [
                urljoin(page, html.unescape(link)).partition("#")[0] for link in Page(response.text).links
            ]
            waiting += [link for link in links if link.startswith(url("overview"))]
    return list(pages.values())


def route_of(page):
    return resolve(page.partition("?")[0]).url_name


def posted_forms(response):
    forms = [form for form in Page(response.text).forms if form.attributes.get("method") == "post"]
    return [form for form in forms if "logout" not in form.attributes.get("action", "")]


def buttons_on(response):
    """The first of each label."""
    found = {}
    for form in posted_forms(response):
        assert "ticket" in form.values, f"A form on {response.wsgi_request.path} lacks {{% form_origin %}}."
        for button in form.buttons:
            found.setdefault(button.label, (PageForm(response, form), button.sends))
    return found.values()


def shown_values(form):
    hidden = ("csrfmiddlewaretoken", "ticket", "base", "shown", "advised", "confirmed")
    return {name: value for name, value in form.values.items() if name not in hidden}


def is_same(first, second):
    return [text.removesuffix(".0") for text in first] == [text.removesuffix(".0") for text in second]


def stored():
    study = Study.objects.filter(slug="study").first()
    if study is None:
        return {"is_frozen": None}
    definition = current(study).model_dump(mode="json", exclude={"translated_from"})
    return {"name": study.name, "is_frozen": study.frozen_at is not None, **definition}


def marks_in(value):
    return set(MARK.findall(json.dumps(value)))


def all_rows():
    rows = {model: list(model.objects.order_by("pk").values_list("pk")) for model in kept_models(apps)}
    return rows, stored()


def ending_of(response):
    if response.status_code == 302:
        response = response.client.get(response["Location"], follow=True)
    return response.text


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
