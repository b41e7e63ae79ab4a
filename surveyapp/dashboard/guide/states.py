"""Step 1: the new states."""

from django.http import HttpResponse

from analysis.errors import counted
from surveyapp.dashboard.desk import saved
from surveyapp.dashboard.edits import merged_form
from surveyapp.dashboard.guide.states_forms import (
    ListForm,
    NewStatesForm,
    blank_rows,
    check_count,
    with_listed_states,
)
from surveyapp.dashboard.guide.steps import STATES, Guide, guide_page
from surveyapp.studies.proposing import Data


@guide_page(STATES)
def states(guide: Guide) -> HttpResponse:
    desk = guide.desk
    if desk.action not in ("save", "more"):
        return guide.render(form=NewStatesForm(desk.latest, blank_rows(desk)), list_form=ListForm())
    list_form = desk.form(ListForm, action=desk.action)
    mine = NewStatesForm(desk.screen.opened, blank_rows(desk), data=desk.request.POST)
    # Discarding a kept file would take the typed states with it.
    list_form.can_be_kept = not any(map(mine.is_touched, mine.fields)) and not desk.request.POST.get("text")
    listed: list[Data] = []
    is_read = saved(list_form, lambda _: listed.extend(list_form.states()))

    def save(_: object) -> None:
        with desk.locked():
            with desk.changing(is_merged=True):
                form.save(desk)
            if listed:
                desk.revise("Read a list of new states", lambda old: with_listed_states(old, listed))
            check_count(desk.definition)

    with desk.locked():
        form = merged_form(desk, NewStatesForm, blank_rows(desk))
        is_saved = is_read and saved(form, save)
    if not is_saved:
        if is_read:
            list_form.ask_for_files_again()
        return guide.render(form=form, list_form=list_form)
    if listed:
        return desk.done(
            f"Read {counted(len(listed), 'state')}. Check them, then go on.", notes=list_form.notes
        )
    if desk.action == "more":
        return desk.done(url=f"{desk.url(STATES.route)}?more#last-state")
    return guide.go_on()
