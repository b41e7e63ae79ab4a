import gzip

import pytest

from analysis.design.forecast import LEVELS, MAX_RESPONDENTS, Forecast, Spread
from surveyapp.jobs.models import Job
from surveyapp.server.backups.writing import write_backup
from surveyapp.studies.checklist import launch_checklist
from surveyapp.studies.definition import parse_definition
from surveyapp.studies.lifecycle import move_study
from surveyapp.studies.models import KeptTable, ReferenceTable, Study
from surveyapp.studies.presets import PRESETS
from surveyapp.studies.versions import revise
from tests.support.factories import latest, logged_in, make_study, make_user, upload, url
from tests.support.html_forms import PageForm, followed, press
from tests.support.pictures import picture

pytestmark = pytest.mark.usefixtures("owner")
TABLE = "state,description,weight\nCombined,(combined DW),0.3\nTwin,has trouble no. 7.,0.4\n" + "".join(
    f"D{at},has trouble no. {at}.,{at / 100}\n" for at in range(1, 81)
)


def begin(client, name="Study"):
    return client.post("/dashboard/new/", {"action": "guide", "guide-name": name})


def states_form(client, slug="study"):
    return PageForm(client.get(url("guide-states", slug=slug)), "state-0-name")


def to_reference(client, name="Study"):
    begin(client, name)
    typed = {"state-0-name": "New", "state-0-description": "feels new."}
    states_form(client, name.lower()).send(typed, action="save")
    return Study.objects.get(slug=name.lower())


@pytest.fixture
def study(client):
    """At step 3."""
    study = to_reference(client)
    client.post(url("guide-reference"), {"file": upload(TABLE, "table.csv")})
    return study


def anchors_form(client, query=""):
    return PageForm(client.get(url("guide-anchors") + query), "q")


def anchor_names(study):
    return [anchor.state for anchor in latest(study).anchors]


def finish_forecast():
    """Half a width is √(0.04 + 20 / n) logits, so at a weight of 0.15, 400 respondents give 0.0768."""
    spreads = dict.fromkeys(LEVELS, Spread(0.04, 20))
    forecast = Forecast(spreads, spreads, [0.8, 1.2], 20, 20, 0, 30, 15, "monotone", 0.5, 0.15)
    Job.objects.filter(kind="plan", status="queued").update(
        status="done", result={"forecast": forecast.as_data()}
    )


def to_budget(client):
    client.post(url("guide-anchors"), follow=True)
    finish_forecast()


def test_the_first_page_leads_with_the_guide_and_says_what_a_preset_needs(client):
    page = client.get("/dashboard/new/").text
    assert page.index("Guided start") < page.index(PRESETS["cadmium"].title)
    assert "You need: a six-digit profile" in page


def test_any_name_gets_a_free_link(client):
    for name in ("Study", "Study", "镉"):
        begin(client, name)
    assert sorted(Study.objects.values_list("slug", flat=True)) == ["study", "study-2", "study-3"]


def test_an_unrecognised_list_is_asked_about_unless_typed_states_could_be_lost(client):
    begin(client)
    content = "Zustand,Text\nJucken,Die Haut juckt\n"
    typed = {"state-0-name": "A", "state-0-description": "is typed."}
    assert "is typed." in states_form(client).send(typed, file=upload(content)).text
    number = states_form(client).send({}, file=upload(content))["Location"].rpartition("=")[2]
    marked = {"column_0": "state", "column_1": "description"}
    client.post(url("guide-states"), {"kept_upload": number, "action": "columns"} | marked)
    assert latest(Study.objects.get()).new_states == ["Jucken"]


def test_states_can_be_typed_pasted_and_uploaded_then_renamed_and_removed(client):
    begin(client)
    typed = {"state-0-name": "A", "state-0-description": "a.", "text": "B | b."}
    response = states_form(client).send(typed, file=upload("state,description,family\nC,c.,Cs\n"))
    assert response["Location"] == url("guide-states")  # to check what was read
    study = Study.objects.get()
    assert latest(study).new_states == ["A", "B", "C"]
    states_form(client).send({"state-1-name": "", "state-1-description": "", "state-2-name": "D"})
    assert [(state.name, state.family) for state in latest(study).states] == [("A", ""), ("D", "Cs")]


@pytest.mark.parametrize(
    ("typed", "error"),
    [
        ({}, "at least one new state"),
        ({"state-0-name": "Kept words"}, "Describe this state"),
        ({"state-0-description": "Kept words"}, "Give this state a name"),
        ({"text": "".join(f"S{at} | Kept words\n" for at in range(101))}, "belongs in the next step"),
    ],
)
def test_bad_states_are_refused_and_what_was_typed_stays(client, typed, error):
    begin(client)
    page = states_form(client).send(typed).text
    assert error in page
    assert ("Kept words" in page) == bool(typed)
    assert not latest(Study.objects.get()).states


def test_step_1_has_three_rows_and_another_on_request(client):
    to_reference(client)
    page = client.get(url("guide-states"))
    assert page.text.count('class="new-state"') == 3
    typed = {f"state-{at}-{part}": f"No. {at}" for at in (1, 2) for part in ("name", "description")}
    assert followed(press(page, "Add another state", typed)).count('class="new-state"') == 4


def test_step_1_in_two_tabs_keeps_the_states_of_both(client):
    study = to_reference(client)
    mine = states_form(client)
    states_form(client).send({"state-1-name": "Theirs", "state-1-description": "theirs."})
    mine.send({"state-0-name": "Renamed", "state-1-name": "Mine", "state-1-description": "mine."})
    assert latest(study).new_states == ["Renamed", "Theirs", "Mine"]


def test_a_conflict_in_step_1_shows_both_and_a_second_press_settles_only_that(client):
    study = to_reference(client)
    mine = states_form(client)
    theirs = {"state-0-description": "is theirs.", "state-1-name": "Theirs", "state-1-description": "too."}
    states_form(client).send(theirs)
    refused = mine.send({"state-0-description": "is mine.", "state-2-name": "B", "state-2-description": "b."})
    assert all(text in refused.text for text in ("changed to “is theirs.”", "is mine.", 'value="Theirs"'))
    PageForm(refused, "state-0-name").send()
    described = {state.name: state.description for state in latest(study).states}
    assert described == {"New": "is mine.", "Theirs": "too.", "B": "b."}


def test_one_name_from_two_tabs_is_shown_with_both_descriptions(client):
    study = to_reference(client)
    mine = states_form(client)
    states_form(client).send({"state-1-name": "Same", "state-1-description": "is theirs."})
    refused = mine.send({"state-1-name": "same", "state-1-description": "is mine."})
    assert all(text in refused.text for text in ("A state above has this name", "is theirs.", "is mine."))
    assert latest(study).states[1].description == "is theirs."


def test_a_list_replaces_no_description_that_its_page_did_not_show(client):
    study = to_reference(client)
    mine = states_form(client)
    states_form(client).send({"state-0-description": "is theirs."})
    refused = mine.send({"state-1-name": "B", "state-1-description": "b.", "text": "New | is pasted."})
    assert all(text in refused.text for text in ("changed the state “New”", "is theirs.", "is pasted."))
    assert latest(study).new_states == ["New"]
    PageForm(refused, "state-0-name").send()
    assert [state.description for state in latest(study).states] == ["is pasted.", "b."]


def test_one_can_leave_and_come_back_but_not_skip_ahead(client):
    to_reference(client)
    assert url("guide-reference") in client.get(url("overview")).text
    assert client.get(url("guide-launch"))["Location"] == url("guide-reference")
    assert "feels new." in client.get(url("guide-states")).text


def test_the_proposal_has_the_published_wording_and_favours_the_new_state(study):
    definition = latest(study)
    assert definition.design.favoured_states == ["New"]
    assert len(definition.anchors) > 25
    assert "Combined" not in anchor_names(study)
    for state in definition.states[1:]:
        assert state.description.startswith("has trouble no.")


def test_the_reader_s_notes_are_shown(client):
    to_reference(client)
    page = client.post(url("guide-reference"), {"file": upload(TABLE + "Empty,has none.,\n")}, follow=True)
    assert "1 row with no weight skipped" in page.text


def test_a_table_without_enough_anchors_is_not_stored(client):
    study = to_reference(client)
    page = client.post(url("guide-reference"), {"file": upload("state,weight\nA,0.1\n")})
    assert "at least 5 are needed" in page.text
    assert not study.reference_tables.exists()
    assert not KeptTable.objects.exists()


def test_the_table_is_kept_for_this_account_s_later_studies_only(client, study):
    client.post(url("launch"), {"action": "delete"})
    later = to_reference(client, "Later")
    form = PageForm(client.get(url("guide-reference", slug="later")), "set")
    form.send()
    assert latest(later).anchors[0].source == "table.csv"

    stranger = logged_in(make_user("other@example.org"))
    to_reference(stranger, "Other")
    address = url("guide-reference", slug="other")
    assert "table.csv" not in stranger.get(address).text
    assert "no such reference set" in stranger.post(address, {"set": form.values["set"]}).text

    client.post(url("guide-reference", slug="later"), {"action": "forget", "table": form.values["set"]})
    assert not KeptTable.objects.exists()
    assert later.reference_tables.count() == 1


def test_the_same_set_keeps_one_s_choices_and_another_needs_descriptions(client, study):
    anchors_form(client).send(remove=anchor_names(study)[0])
    chosen = anchor_names(study)
    PageForm(client.get(url("guide-reference")), "set").send()
    assert anchor_names(study) == chosen
    client.post(url("guide-reference"), {"set": "netherlands-2024"})
    assert not set(chosen) & set(anchor_names(study))
    assert "describe or remove" in followed(anchors_form(client).send())


@pytest.mark.parametrize("is_pasted", [True, False])
def test_a_new_state_cannot_have_an_anchor_s_name(client, study, is_pasted):
    name = anchor_names(study)[0]
    typed = (
        {"text": f"{name} | is new."}
        if is_pasted
        else {"state-1-name": name, "state-1-description": "is new."}
    )
    before = latest(study)
    assert f"“{name}” is an anchor" in states_form(client).send(typed).text
    assert latest(study) == before


def test_a_description_in_conflict_is_unfolded(client, study):
    name = anchor_names(study)[0]
    published = latest(study).states[1].description
    older = anchors_form(client)
    anchors_form(client).send({f"text.description.{name}": published.upper()}, action="stay")
    rows = older.send({f"text.description.{name}": "is mine."}).context["rows"]
    assert [row["anchor"].state for row in rows if row["is_open"]] == [name]


def test_search_add_and_swap(client, study):
    before = anchor_names(study)
    found = client.get(url("guide-anchors") + "?q=trouble").context["found"]
    assert found.count == 80 - len(before)  # neither the combined state nor a second with one description
    added, taken = (row.state for row in found.rows[:2])
    anchors_form(client).send(add=added)
    anchors_form(client, f"?swap={before[0]}").send(add=taken)
    assert anchor_names(study) == [*before[1:], added, taken]
    assert before[0] not in latest(study).state_numbers
    assert "no state that the set offers" in followed(anchors_form(client).send(add="Combined"))


def test_any_button_saves_a_description_which_is_warned_of_and_can_be_restored(client, study):
    name = anchor_names(study)[0]
    published = latest(study).states[1].description
    response = anchors_form(client).send({f"text.description.{name}": "is <b>other</b>."}, action="search")
    page = client.get(response["Location"]).text
    assert "differs from the one in the reference set" in page
    assert "is &lt;b&gt;other" in page
    anchors_form(client).send(restore=name)
    assert latest(study).states[1].description == published


def test_the_budget_in_both_directions(client, study):
    to_budget(client)
    page = client.post(url("guide-budget"), {"respondents": 400, "action": "show"}, follow=True).text
    assert "0.077 wide" in page
    assert latest(study).plan.width == pytest.approx(0.0768, abs=1e-4)
    assert latest(study).plan.sentence.startswith("With 400 usable")
    client.post(url("guide-budget"), {"respondents": 400, "width": 0.1})
    assert latest(study).plan.respondents == 179  # a width of 0.1 is ±0.3899 logits: 20 / (0.3899² − 0.04)
    assert "No number of respondents" in client.post(url("guide-budget"), {"width": 0.01}).text


@pytest.mark.parametrize("respondents", [60, 1500])
def test_a_budget_that_suits_another_number_of_anchors(client, study, respondents):
    to_budget(client)
    before = set(anchor_names(study))
    page = client.post(url("guide-budget"), {"respondents": respondents}, follow=True)
    advised = page.context["better_count"]
    page = client.post(url("guide-budget"), {"respondents": respondents, "action": "adjust"}, follow=True)
    after = set(anchor_names(study))
    assert len(after) == advised
    assert after < before if respondents == 60 else after > before
    assert page.context["job"].is_unfinished  # the earlier forecast no longer holds
    assert latest(study).plan.width is None


def test_launch_saves_who_you_are_and_the_plan_of_the_final_anchors(client, study):
    to_budget(client)
    client.post(url("guide-budget"), {"respondents": 300})
    anchors_form(client).send(remove=anchor_names(study)[0])
    form = PageForm(client.get(url("guide-launch")), "institute")
    finish_forecast()
    form.send({"institute": "Ours", "consent": "Approved words."}, action="launch")
    definition = latest(study)
    assert study.status == "open"
    assert (definition.about.institute, definition.wording["en"]["consent"]) == ("Ours", "Approved words.")
    assert definition.plan.width
    assert definition.design.repeat_positions
    assert (definition.quality.min_seconds, definition.quality.min_median_seconds) == (45, 2)
    assert definition.quality.drop_patterns
    assert client.get(url("guide-anchors"))["Location"] == url("overview")


def test_the_ordinary_anchors_page_adds_anchors_from_a_kept_table(client, study):
    other = make_study("other", status="draft")
    address = url("anchors", slug="other")
    ((key, _),) = client.get(address).context["kept"]
    address = client.post(address, {"action": "take", "set": key})["Location"]
    assert "has trouble no. 42." in client.get(f"{address}&q=no.+42").text
    client.post(address, {"action": "add", "add": "D42"})
    definition = latest(other)
    assert (definition.states[-1].description, definition.anchors[-1].weight) == ("has trouble no. 42.", 0.42)
    assert not definition.design.favoured_states


@pytest.mark.django_db(transaction=True)
def test_a_backup_holds_the_kept_table(client, study, tmp_path):
    client.post(url("launch"), {"action": "delete"})
    assert not ReferenceTable.objects.exists()
    write_backup(tmp_path / "backup")
    assert b"has trouble no. 42." in gzip.decompress((tmp_path / "backup").read_bytes())


def last_step(client):
    to_budget(client)
    client.post(url("guide-budget"), {"respondents": 300})
    return PageForm(client.get(url("guide-launch")), "institute")


@pytest.mark.parametrize("final", ["", "Corrected"])
def test_what_is_launched_after_a_preview_is_what_the_screen_showed(client, study, final):
    form = last_step(client)
    general = form.values["consent"]
    form.send({"institute": "Previewed", "consent": "Previewed words."}, action="preview")
    form.send({"institute": final, "consent": general}, action="launch")
    assert (latest(study).about.institute, latest(study).wording, study.status) == (final, {}, "open")


def test_a_logo_that_was_removed_for_a_preview_comes_back_with_its_tick(client, study):
    last_step(client).send({"logo": upload(picture(), "logo.png")})
    logo = latest(study).about.logo
    form = PageForm(client.get(url("guide-launch")), "institute")
    form.send({"remove_logo": "on"}, action="preview")
    assert not latest(study).about.logo
    form.send(action="launch")
    assert (latest(study).about.logo, study.status) == (logo, "open")


def test_a_preview_does_not_hide_a_colleague_s_change(client, study):
    form = last_step(client)
    form.send({"institute": "Previewed"}, action="preview")
    client.post(url("basics"), {"institute": "Theirs"})
    assert "changed to “Theirs”" in form.send({"institute": ""}, action="launch").text
    assert (latest(study).about.institute, study.status) == ("Theirs", "draft")


def test_a_launch_from_an_older_page_freezes_nothing_and_keeps_what_was_typed(client, study):
    form = last_step(client)
    states_form(client).send({"state-1-name": "Unseen", "state-1-description": "is unseen."})
    page = client.get(form.send({"institute": "Ours"}, action="launch")["Location"])
    assert "the state “Unseen”" in page.text
    assert "New · Unseen" in page.text
    assert (latest(study).about.institute, study.status) == ("Ours", "draft")
    press(page, "Yes, freeze and launch")
    study.refresh_from_db()
    assert study.status == "open"


def test_what_was_typed_in_the_guide_outlives_a_launch_from_another_tab(client, owner, study):
    form = last_step(client)
    first_step = states_form(client)
    for status in ("open", "paused"):
        move_study(study, owner, status)
    assert "launched already" in followed(form.send({"institute": "Ours"}, action="launch"))
    assert (latest(study).about.institute, study.status) == ("Ours", "paused")
    refused = first_step.send({"state-1-name": "Late", "state-1-description": "is late."})
    assert ("list of states cannot change" in refused.text, "is late." in refused.text) == (True, True)


def test_step_2_leaves_a_newer_choice_unless_another_is_made_with_it_in_view(client, study):
    older = PageForm(client.get(url("guide-reference")), "set")
    PageForm(client.get(url("guide-reference")), "set").send({"set": "netherlands-2024"})
    dutch = anchor_names(study)
    assert older.send().status_code == 302
    assert "changed the set to “" in older.send({"set": "noise-europe-2024"}).text
    assert anchor_names(study) == dutch


def test_an_older_budget_page_leaves_a_colleague_s_budget(client, study):
    to_budget(client)
    older = client.get(url("guide-budget"))
    client.post(url("guide-budget"), {"respondents": 320})
    press(older, "Next: Who you are →")
    assert latest(study).plan.respondents == 320
    assert "changed to “320”" in press(older, "Work it out", {"width": "0.1"}).text


def test_the_anchors_go_only_to_the_number_on_the_button(client, study):
    to_budget(client)
    page = client.post(url("guide-budget"), {"respondents": 1500}, follow=True)
    before = anchor_names(study)
    pressed = press(page, f"Go to {page.context['better_count']} anchors", {"respondents": "60"})
    assert "Yours are as they were" in followed(pressed)
    assert (anchor_names(study), latest(study).plan.respondents) == (before, 60)


@pytest.mark.parametrize(("page", "action"), [("guide-reference", "save"), ("anchors", "upload")])
def test_a_corrected_table_corrects_the_anchors_and_says_so(client, study, page, action):
    anchors_form(client).send(remove=anchor_names(study)[0])
    chosen = anchor_names(study)
    anchors_form(client).send({f"text.description.{chosen[0]}": "has my words."}, action="stay")
    corrected = "state,description,weight\nTwin,has a twin.,0.41\n" + "".join(
        f"D{at},has bother no. {at}.,{at / 200}\n" for at in range(1, 81)
    )
    for _ in range(2):
        sent = client.post(url(page), {"action": action, "file": upload(corrected, "table.csv")}, follow=True)
        assert (f"Updated {len(chosen)} anchors" in sent.text) == (_ == 0)
    definition = latest(study)
    assert anchor_names(study) == chosen
    for anchor in definition.anchors:
        assert anchor.weight == (0.41 if anchor.state == "Twin" else int(anchor.state[1:]) / 200)
    descriptions = [state.description for state in definition.states]
    assert descriptions[1:3] == ["has my words.", f"has bother no. {chosen[1][1:]}."]
    assert client.get(url("anchors")).text.count("table.csv (an earlier upload)") == 1


def test_after_launch_a_corrected_table_changes_no_wording_and_names_what_it_lacks(client, study):
    last_step(client).send(action="launch")
    before = latest(study)
    kept, *lacking = before.anchors
    corrected = upload(f"state,description,weight\n{kept.state},has other words.,0.002\n", "table.csv")
    page = client.post(url("anchors"), {"action": "upload", "file": corrected}, follow=True)
    assert f"no weight for “{lacking[0].state}”" in page.text
    assert (latest(study).anchors[0].weight, latest(study).anchors[1:]) == (0.002, lacking)
    assert latest(study).states == before.states


def test_step_2_does_not_undo_a_correction_that_was_made_in_the_editor(client, study):
    older = PageForm(client.get(url("guide-reference")), "set")
    client.post(
        url("anchors"), {"action": "upload", "file": upload(TABLE.replace(",0.", ",0.0"), "table.csv")}
    )
    corrected = latest(study).anchors
    assert max(anchor.weight for anchor in corrected) < 0.1
    for form in (older, PageForm(client.get(url("guide-reference")), "set")):
        assert form.send().status_code == 302
        assert latest(study).anchors == corrected


def test_a_correction_that_lacks_one_anchor_leaves_the_choice_of_anchors(client, study):
    chosen = anchor_names(study)
    lacking = upload(TABLE.replace(f"\n{chosen[3]},", "\nRenamed,"), "table.csv")
    page = client.post(url("guide-reference"), {"file": lacking}, follow=True)
    assert f"no weight for “{chosen[3]}”" in page.text
    assert anchor_names(study) == chosen


def test_the_same_swap_in_two_tabs_swaps_once(client, study):
    before = anchor_names(study)
    query = f"?swap={before[9]}"
    first, second = (row.state for row in client.get(url("guide-anchors") + query).context["found"].rows[:2])
    assert abs(int(first[1:]) - int(before[9][1:])) <= 2  # the nearest weight comes first
    tabs = [anchors_form(client, query) for _ in range(2)]
    tabs[0].send(add=first)
    assert "which is gone" in followed(tabs[1].send(add=second))
    assert len(anchor_names(study)) == len(before)


def test_a_conflict_over_the_logo_keeps_theirs_until_mine_is_chosen_again(client, study):
    form = last_step(client)
    client.post(url("basics"), {"logo": upload(picture(colour="red"), "theirs.png")})
    theirs = latest(study).about.logo
    refused = form.send({"logo": upload(picture(), "mine.png"), "institute": "Ours"})
    assert "To use yours, choose the file again" in refused.text
    PageForm(refused, "institute").send()
    assert (latest(study).about.logo, latest(study).about.institute) == (theirs, "Ours")


def test_passing_through_step_1_and_2_leaves_what_was_set_in_the_editor(client, study):
    PageForm(client.get(url("design")), "pairs").send({"favoured_states": []})
    for name in ("other.csv", "table.csv", "other.csv"):
        client.post(url("anchors"), {"action": "upload", "file": upload(TABLE, name)})
    before = latest(study)
    states_form(client).send()
    PageForm(client.get(url("guide-reference")), "set").send()
    assert (latest(study), study.reference_tables.count()) == (before, 2)


def test_another_table_of_the_same_name_gives_a_new_proposal(client, study):
    other = upload(TABLE.replace("D", "E"), "table.csv")
    assert (
        "A new proposal has replaced"
        in client.post(url("guide-reference"), {"file": other}, follow=True).text
    )
    assert not [name for name in anchor_names(study) if name.startswith("D")]


STALE = "The sample size was planned for other"


def is_said_to_be_stale(definition):
    return any(STALE in item.text for item in launch_checklist(definition))


def test_the_checklist_says_when_the_plan_is_for_another_design(client, study):
    to_budget(client)
    client.post(url("guide-budget"), {"respondents": 300})
    planned = latest(study).model_dump()
    first, *others = planned["states"]
    anchor, *anchors = planned["anchors"]
    changes = [
        {"states": [first, *others, {"name": "Newer", "description": "feels newer."}]},
        {"anchors": anchors},
        {"anchors": [anchor | {"weight": 0.999}, *anchors]},
        {"design": planned["design"] | {"pairs": 16}},
        {"design": planned["design"] | {"favoured_states": []}},
    ]
    for change in changes:
        assert is_said_to_be_stale(parse_definition(planned | change)), list(change)
    harmless = [
        {},
        {"states": [first | {"description": "feels different."}, *others]},
        {"anchors": [*anchors, anchor]},
        {"anchors": anchors, "plan": {"respondents": 300, "sentence": "Written into the study file."}},
    ]
    for change in harmless:
        assert not is_said_to_be_stale(parse_definition(planned | change)), list(change)


def test_the_guide_renews_a_stale_plan_and_the_editor_warns_of_it(client, study):
    to_budget(client)
    client.post(url("guide-budget"), {"respondents": 300})
    states_form(client).send({"state-1-name": "Newer", "state-1-description": "is newer."}, action="save")
    assert STALE in client.get(url("launch")).text
    page = client.get(url("guide-launch"))
    assert STALE not in page.text
    finish_forecast()
    PageForm(page, "institute").send(action="launch")
    assert latest(study).plan.width
    assert not is_said_to_be_stale(latest(study))


def test_anchors_are_removed_one_by_one_and_too_few_stop_the_guide(client, study):
    leaving, *others = anchor_names(study)
    assert f"?swap={leaving}" in anchors_form(client).send(swap=leaving)["Location"]
    assert f"Removed “{leaving}”" in followed(anchors_form(client).send(remove=leaving))
    assert anchor_names(study) == others
    revise(study, "tester", "Fewer", lambda old: {"anchors": [one.model_dump() for one in old.anchors[:2]]})
    assert "You have 2 anchors. Add more" in followed(anchors_form(client).send(action="save"))


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"respondents": ""}, "Give a number of respondents, or a width"),
        ({"respondents": "many"}, "Enter a whole number"),
        ({"respondents": str(MAX_RESPONDENTS), "respondents-patients": "100"}, "respondents in all"),
    ],
)
def test_a_budget_that_cannot_be_is_refused(client, study, typed, cause):
    to_budget(client)
    before = latest(study)
    assert cause in PageForm(client.get(url("guide-budget")), "width").send(typed, action="save").text
    assert latest(study) == before


def test_a_width_waits_for_the_simulation(client, study):
    client.post(url("guide-anchors"), follow=True)
    refused = client.post(url("guide-budget"), {"width": "0.1", "action": "save"}, follow=True)
    assert "once the simulation has finished" in refused.text


def test_the_trail_links_to_the_steps_reached_and_going_back_loses_none(client, study):
    def trail():
        page = client.get(url("guide-reference"))
        assert page.context["back"] == url("guide-states")
        return [(bool(step["url"]), step["is_done"]) for step in page.context["trail"]]

    at_the_third = [(True, True), (True, True), (True, False), (False, False), (False, False)]
    assert trail() == at_the_third
    states_form(client).send(action="save")
    assert trail() == at_the_third
    assert "back" not in client.get(url("guide-states")).context
    assert (
        "guided start is at step"
        not in client.get(url("overview", slug=make_study("own", status="draft").slug)).text
    )


def test_the_budget_shows_half_and_twice_as_many_too(client, study):
    to_budget(client)
    shown = client.get(url("guide-budget")).context
    assert [size / shown["reported"] for size, _ in shown["table"]] == [0.5, 1, 2]
