"""Whatever would spoil a study, found before launch."""

import ipaddress
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import urlsplit

from django.utils import timezone

from analysis.design.favouring import can_favour
from analysis.phrases import counted, counted_range, listing, quote
from analysis.quality.rules import has_minimum_time
from analysis.report.prose.words import joined
from surveyapp.studies.anchor_wording import newly_reworded, reworded_anchors, rewording_advice
from surveyapp.studies.definition import OUTCOMES, Cohort, Definition, Design, Panel
from surveyapp.studies.languages.catalog import LANGUAGES
from surveyapp.studies.quota_room import quota_advice
from surveyapp.studies.wording.cohort_texts import about_for, cohort_originals, text_name, untranslated
from surveyapp.studies.wording.texts import borrowed_keys, missing_keys, outdated_keys

MAX_WORDS = 75
_CAREFUL_SECONDS_PER_PAIR = 15
PLACEHOLDER = "REPLACE"  # in the panel presets' addresses


@dataclass(frozen=True)
class Item:
    page: str  # where it is put right
    text: str
    blocks: bool = True
    field: str = ""  # the box on that page, where one box puts it right


def launch_checklist(definition: Definition, origin: str = "") -> list[Item]:
    """`origin` is what the study's links begin with, where that is known."""
    items = [*_states(definition), *_design(definition), *_anchors(definition), *_wording(definition)]
    for cohort in definition.cohorts:
        if cohort.panel:
            items += _panel(cohort.panel, quote(cohort.name))
    items += [Item("cohorts", advice, blocks=False) for advice in quota_advice(definition)]
    if len(definition.groups) > 1 and definition.primary_group is None:
        text = (
            f"The result would pool all {len(definition.groups)} groups. If they may disagree, choose a "
            "primary group in the analysis plan. Cohorts of one population can share a group name instead."
        )
        items.append(Item("analysis-plan", text, blocks=False))
    if definition.has_stale_plan:
        text = (
            "The sample size was planned for other states, anchors or pairs, or for groups with other names "
            "or targets. Its sentence for the protocol is out of date. Simulate again, and keep the new plan."
        )
        items.append(Item("plan", text, blocks=False))
    schedule = definition.schedule
    if schedule.closes and schedule.has_come(schedule.closes, timezone.now()):
        items.append(Item("basics", "The closing date has passed."))
    if is_loopback(origin):
        text = (
            f"The survey's links begin with {origin}, which opens only on this computer. To reach "
            "respondents, put the study online before you launch it."
        )
        items.append(Item("going-online", text, blocks=False))
    return sorted(items, key=lambda item: not item.blocks)


def is_loopback(origin: str) -> bool:
    host = (urlsplit(origin).hostname or "").rstrip(".")
    if host == "localhost" or host.endswith(".localhost"):
        return True
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return False
    return address.is_loopback or address.is_unspecified


def why_not_askable(definition: Definition) -> str:
    """What stops a questionnaire from being dealt at all, even as a preview."""
    for item in (*_states(definition), *_design(definition)):
        if item.blocks:
            return item.text
    return ""


def anchor_advice(definition: Definition) -> list[str]:
    weights = sorted(anchor.weight for anchor in definition.anchors)
    if not weights:
        return [
            "No state has an anchor weight. You can collect answers and rank the states, "
            "but weights need anchors or equivalence questions."
        ]
    advice = []
    if len(weights) < 5:
        advice.append(f"Loess needs at least 5 anchors, and 10 or more is better. You have {len(weights)}.")
    if weights[0] > 0.05:
        advice.append(
            f"The mildest anchor weighs {weights[0]:.3f}. Add one below 0.05, "
            "or milder states will be extrapolated."
        )
    if weights[-1] < 0.5:
        advice.append(
            f"The most severe anchor weighs {weights[-1]:.3f}. Add one above 0.5, "
            "or worse states will be extrapolated."
        )
    if weights[0] == 0 or weights[-1] == 1:
        advice.append("An anchor of exactly 0 or 1 has no logit, and works only with the two-point method.")
    return advice


def advice_on_change(old: Definition, new: Definition) -> list[str]:
    """On the translations that it has outdated or made necessary, and the anchors that it has reworded."""
    earlier = _translation_advice(old)
    advice = [text for text in _translation_advice(new) if text not in earlier]
    reworded = newly_reworded(old, new)
    if reworded:
        advice.append(rewording_advice(reworded))
    return advice


def fallback_advice(definition: Definition, cohort: Cohort) -> list[str]:
    advice = []
    for language in cohort.languages:
        names = [text_name(key) for key in untranslated(definition, cohort, language)]
        if names:
            advice.append(
                f"{quote(cohort.name)} has its own {joined(names)}, but not in {LANGUAGES[language]}. "
                f"Those who answer in {LANGUAGES[language]} get the study’s instead, until you translate "
                "the cohort’s under Languages."
            )
    return advice


def _translation_advice(definition: Definition) -> list[str]:
    advice = []
    for cohort in definition.cohorts:
        advice += fallback_advice(definition, cohort)
    for language in definition.languages:
        keys = outdated_keys(definition, language)
        if keys:
            advice.append(
                f"Check {counted(len(keys), 'text')} in {LANGUAGES[language]}, under Languages: "
                "the original has changed since it was translated."
            )
    return advice


def _states(definition: Definition) -> Iterator[Item]:
    states = definition.states
    if len(states) < 3:
        yield Item("states", "Add at least three health states.")
    empty = [state.name for state in states if not state.description]
    if empty:
        yield Item("states", f"Write a description for {listing(empty, 4)}.")
    bare = [state.name for state in states if not state.profile]
    if definition.design.show_profiles and bare:
        yield Item(
            "states",
            f"Profiles are shown, but {listing(bare, 4)} have none. Add them, "
            "or turn profiles off under Questionnaire.",
        )
    shown = Counter((state.description, state.profile) for state in states)
    same = []
    for state in states:
        if state.description and shown[state.description, state.profile] > 1:
            same.append(state.name)
    if same:
        yield Item(
            "states",
            f"{listing(same, 4)} share a description, so respondents cannot tell them apart.",
            blocks=False,
        )
    long = [state.name for state in states if len(state.description.split()) > MAX_WORDS]
    if long:
        yield Item(
            "states",
            f"Descriptions over {MAX_WORDS} words are hard to read on a phone: {listing(long, 4)}.",
            blocks=False,
        )


def _design(definition: Definition) -> Iterator[Item]:
    if definition.design.use_fixed_sets:
        yield from _fixed_sets(definition)
    else:
        yield from _dealt_pairs(definition)
    yield from _ratings(definition.design)
    yield from _minimum_time(definition)


def _fixed_sets(definition: Definition) -> Iterator[Item]:
    design = definition.design
    if not design.fixed_sets:
        yield Item("design", "The study uses fixed sets of pairs. Upload or generate them.")
        return
    apart = _unlinked_states(definition)
    if apart:
        yield Item("design", f"The fixed sets never link {listing(apart, 4)} to the other states.")
    if design.favoured_states:
        yield Item(
            "design", "Fixed sets are asked as they are, so no state is asked more often.", blocks=False
        )
    sizes = {len(pairs) for pairs in design.fixed_sets}
    if sizes != {design.pairs}:
        yield Item(
            "design",
            f"The fixed sets hold {counted_range(sizes, 'pair')}, not the {design.pairs} set per respondent. "
            "Respondents get the sets as they are; generate or upload them again.",
            blocks=False,
        )


def _dealt_pairs(definition: Definition) -> Iterator[Item]:
    design = definition.design
    count = len(definition.states)
    possible = count * (count - 1) // 2
    needed = design.pairs
    if design.repeat_share == 1:  # otherwise some respondents get a new pair in each repeat's place
        needed -= len(design.repeat_positions)
    if count >= 3 and needed > possible:
        yield Item(
            "design",
            f"{count} states make only {possible} different pairs, but each respondent would need {needed}.",
        )
    if design.favoured_states:
        yield from _favoured_states(definition, needed)
    if not design.repeat_positions:
        yield Item(
            "design", "No pair is repeated, so test–retest reliability cannot be reported.", blocks=False
        )


def _favoured_states(definition: Definition, pairs: int) -> Iterator[Item]:
    favoured = definition.design.favoured_states
    if not can_favour(len(definition.states), len(favoured), pairs):
        others = len(definition.states) - len(favoured)
        yield Item(
            "design",
            f"Asking some states more often takes at least {max(pairs, 3)} other states, so that nobody "
            f"sees one more than twice. There are {others}. Add anchors, ask fewer pairs, or ask all "
            "states equally often.",
        )
    left_out = [name for name in definition.new_states if name not in favoured]
    if left_out:
        yield Item(
            "design",
            f"Some states are asked more often, but not the new {listing(left_out, 4)}.",
            blocks=False,
        )


def _ratings(design: Design) -> Iterator[Item]:
    needed = max(3, design.equivalence_questions)
    if design.equivalence_questions and len(design.equivalence_states) < needed:
        yield Item("design", f"Choose at least {needed} states for the equivalence questions.")
    if design.scale_questions > len(design.scale_states):
        yield Item(
            "design",
            f"Choose at least {counted(design.scale_questions, 'state')} for the visual analogue scale.",
        )
    if design.scale_questions and not design.marked_state:
        yield Item("design", "The visual analogue scale has no marked state to rate against.", blocks=False)


def _minimum_time(definition: Definition) -> Iterator[Item]:
    design = definition.design
    pairs = design.pairs
    if design.use_fixed_sets and design.fixed_sets:
        pairs = min(len(fixed_set) for fixed_set in design.fixed_sets)
    minimum = definition.quality.min_seconds
    median = definition.quality.min_median_seconds
    if not has_minimum_time(definition.quality):
        yield Item(
            "quality",
            "There is no minimum time, so people who click through without reading are kept.",
            blocks=False,
        )
    if median > _CAREFUL_SECONDS_PER_PAIR:
        yield Item(
            "quality",
            f"A minimum median of {median:g} seconds per pair would exclude many careful respondents.",
            blocks=False,
        )
    if minimum > _CAREFUL_SECONDS_PER_PAIR * pairs:
        yield Item(
            "quality",
            f"A minimum of {minimum:g} seconds for {counted(pairs, 'pair')} would exclude many careful "
            "respondents.",
            blocks=False,
        )


def _unlinked_states(definition: Definition) -> list[str]:
    neighbours: dict[str, set[str]] = {state.name: set() for state in definition.states}
    for pairs in definition.design.fixed_sets:
        for first, second in pairs:
            neighbours[first].add(second)
            neighbours[second].add(first)
    first_pair = definition.design.fixed_sets[0][0]
    to_visit = [first_pair[0]]
    linked = set()
    while to_visit:
        state = to_visit.pop()
        if state not in linked:
            linked.add(state)
            to_visit.extend(neighbours[state])
    return [state for state in neighbours if state not in linked]


def _anchors(definition: Definition) -> Iterator[Item]:
    if not definition.states:
        return
    if definition.design.equivalence_questions and not definition.anchors:
        return  # the equivalence answers take the anchors' place
    for advice in anchor_advice(definition):
        yield Item("anchors", advice, blocks=False)
    reworded = reworded_anchors(definition)
    if reworded:
        yield Item("states", rewording_advice(reworded), blocks=False)


def _wording(definition: Definition) -> Iterator[Item]:
    for language in definition.languages:
        if language not in definition.offered_languages:
            yield Item("wording", _not_offered(definition, language), blocks=False)
        missing = missing_keys(definition, language)
        if missing:
            yield Item("wording", f"{LANGUAGES[language]} still lacks {counted(len(missing), 'text')}.")
        borrowed = borrowed_keys(definition, language)
        if borrowed:
            yield Item(
                "wording",
                f"Translate {listing(borrowed, 3)} into {LANGUAGES[language]}. Until then, "
                "respondents meet these texts in the first language, or in English.",
                blocks=False,
            )
    for advice in _translation_advice(definition):
        yield Item("wording", advice, blocks=False)
    first = definition.languages[0]
    cohorts = definition.cohorts
    is_replaced = all("consent" in cohort_originals(definition, cohort) for cohort in cohorts)
    if "consent" not in definition.wording.get(first, {}) and not is_replaced:
        yield Item(
            "basics",
            "The consent text is our general one. Put in the text that your ethics board approved.",
            blocks=False,
            field="consent",
        )
    if not all(about_for(definition, cohort, first).contact for cohort in cohorts):
        yield Item(
            "basics",
            "No contact is given. Say whom respondents can ask about the study.",
            blocks=False,
            field="contact",
        )


def _not_offered(definition: Definition, language: str) -> str:
    text = f"Nobody is offered {LANGUAGES[language]}."
    if language == definition.languages[0]:
        return f"{text} That is fine if you only write the study in it."
    return f"{text} Offer it to a cohort, or its translation reaches no respondent."


def _panel(panel: Panel, name: str) -> Iterator[Item]:
    if any(re.search(PLACEHOLDER, url, re.I) for url in panel.urls.values()):
        yield Item("cohorts", f"The panel addresses of {name} still hold “{PLACEHOLDER}”.")
    missing = [outcome.replace("_", " ") for outcome in OUTCOMES if outcome not in panel.urls]
    if missing:
        text = f"The panel of {name} has no address for: {', '.join(missing)}."
        yield Item("cohorts", text, blocks="complete" in missing)
    failed_quality = panel.urls.get("failed_quality", "")
    if "api.dynata.com" in failed_quality and "qflag=" not in failed_quality.lower():
        yield Item(
            "cohorts",
            f"The panel of {name} reports failed quality as a screen-out. Add &qflag=3 to that address.",
            blocks=False,
        )
    if panel.signing and not panel.secret:
        yield Item("cohorts", f"The panel of {name} signs its links, but has no key.")
