"""The study's protocol as a Word document, for preregistration."""

from importlib.metadata import version

from django.utils import timezone

from analysis.comparison.sources import origin_of
from analysis.errors import InputError
from analysis.estimation.settings import Settings
from analysis.formats.word import WordDocument
from analysis.phrases import counted, quote
from analysis.report.prose.words import BLANK, as_sentence, blank, day_text, joined
from surveyapp.fieldwork.questionnaire.document.procedure import write_design_and_rules
from surveyapp.results.analysis_plan.history import History, history_of, sample_size_reason
from surveyapp.results.analysis_plan.option_words import OptionWords
from surveyapp.results.analysis_plan.standings import plan_of
from surveyapp.results.options import RunOptions, options_of
from surveyapp.studies.checklist import why_not_askable
from surveyapp.studies.definition import OWN_ANCHORS, Definition
from surveyapp.studies.models import Study
from surveyapp.studies.references import weights_used_today
from surveyapp.studies.versions import current, definition_of
from surveyapp.studies.wording.cohort_texts import about_for

_CURVES = {
    "loess": "a loess curve through the anchors’ logit weights",
    "monotone": "a monotone curve through the anchors’ logit weights, with loess shown beside it",
    "linear": "a straight line through the anchors’ logit weights",
    "two-point": "the straight line through two anchors’ weights",
    "equivalence": "the population health equivalence answers",
}
_INTERVALS = {
    "robust": "from {draws:,} joint draws of the coefficients, with errors clustered by respondent",
    "published": "from {draws:,} independent draws of each coefficient",
    "analytic": "from the anchoring curve’s error alone",
}
_WITHOUT_SHARE = {
    "keep": "Respondents whose answer has no population share will keep their share of the sample.",
    "exclude": "Respondents whose answer has no population share will be excluded.",
    "refuse": "Every answer must have a population share.",
}


def protocol_document(study: Study) -> bytes:
    """After the launch it is the protocol as launched, with the later changes as amendments."""
    history = history_of(study)
    is_dated = history is not None and history.dated is not None
    definition = definition_of(history.launched) if history and is_dated else current(study)
    problem = why_not_askable(definition)
    if problem:
        raise InputError(f"The protocol cannot be written out yet. {problem}")
    options = options_of(plan_of(study, definition), definition)
    words = OptionWords(study, definition)

    title = f"Study protocol: {study.name}"
    word = WordDocument(
        title, title, "A demonstration, with simulated respondents." * study.is_simulated, BLANK
    )
    word.paragraph(title, "Title")
    word.paragraph(_standing(history, definition), "Lead")
    word.paragraph("Highlighted blanks mark what only you know. Fill them in before you register it.", "Note")
    word.heading("Aim")
    word.paragraph(_aim(definition, options, words))
    _write_states(word, definition)
    _write_sample_size(word, definition)
    write_design_and_rules(word, definition)
    word.heading("Analysis")
    for paragraph in _analysis(definition, options, words):
        word.paragraph(paragraph)
    choices = list(words.summary(options).items())
    word.table(["Choice", "Plan"], choices, caption="The analysis plan", widths=[1, 2.6], keep_together=True)
    if options.rake:
        _write_shares(word, definition, options, words)
    if history and is_dated:
        _write_amendments(word, history, definition)
    return word.to_bytes()


def _standing(history: History | None, definition: Definition) -> str:
    today = day_text(definition.schedule.local(timezone.now()).date())
    if history is None:
        return f"Written on {today}, before the launch."
    if history.dated is None:
        return f"Written on {today}, after the first answers. No analysis plan was dated before them."
    launch = day_text(definition.schedule.local(history.dated).date())
    return f"As it stood at the launch, on {launch}. Downloaded on {today}."


def _aim(definition: Definition, options: RunOptions, words: OptionWords) -> str:
    states = counted(len(definition.new_states or definition.states), "health state")
    sentences = [f"We will measure the disability weights of {states} by paired comparison."]
    if options.primary is not None:
        sentences.append(
            f"The primary outcome is each one’s weight in {words.of(options, 'primary')}. "
            "The secondary outcomes are the other groups’ differences from it."
        )
    about = definition.about
    if about.institute:
        sentences.append(as_sentence(f"The study is run by {about.institute}"))
    first = definition.languages[0]
    approvals = [about_for(definition, cohort, first).ethics_approval for cohort in definition.cohorts]
    named = "; ".join(approval or blank("committee and number") for approval in dict.fromkeys(approvals))
    sentences.append(as_sentence(f"Ethics approval: {named}"))
    return " ".join([*sentences, blank("the background, and any hypotheses")])


def _write_states(word: WordDocument, definition: Definition) -> None:
    word.heading("Health states")
    new = [
        [state.name, state.description] for state in definition.states if state.name in definition.new_states
    ]
    if new:
        word.table(["State", "Description"], new, caption="The new states", widths=[1, 2.6])
    if not definition.anchors:
        return
    anchors = sorted(definition.anchors, key=lambda anchor: anchor.weight)
    named = [anchor.source or "the researchers" for anchor in anchors]
    sources = dict.fromkeys(origin_of(source).reference.removesuffix(".") or source for source in named)
    word.table(
        ["Anchor", "Weight"],
        [[anchor.state, f"{anchor.weight:.3f}"] for anchor in anchors],
        caption=f"The {len(anchors)} anchors, with their known weights",
        widths=[5, 1],
    )
    word.paragraph(as_sentence(f"Source: {'; '.join(sources)}"), "Note")


def _write_sample_size(word: WordDocument, definition: Definition) -> None:
    word.heading("Sample size")
    plan = definition.plan
    if plan.sentence:
        word.paragraph(as_sentence(sample_size_reason(definition)))
    elif definition.planned_total:
        word.paragraph(f"We aim for {definition.planned_total:,} usable respondents {blank('the reason')}.")
    else:
        word.paragraph(blank("the planned sample size and its reason"))
    if len(definition.cohorts) == 1:
        return
    rows = []
    for group in definition.groups:
        target = f"{group.target:,}" if group.target else blank("number")
        rows.append([group.name, "; ".join(cohort.name for cohort in group.cohorts), target])
    word.table(["Group", "Recruited through", "Usable respondents"], rows, caption="The groups")


def _analysis(definition: Definition, options: RunOptions, words: OptionWords) -> list[str]:
    settings = options.settings()
    whose = "all included respondents"
    if options.primary is not None:
        whose = f"the included respondents of {words.of(options, 'primary')}"
    repeats = "kept in" if settings.keep_repeats else "left out of"
    model = f"A probit model will be fitted to the answers of {whose}. Repeated pairs are {repeats} the fit."
    has_weights = definition.anchors or options.anchors != OWN_ANCHORS or settings.method == "equivalence"
    if has_weights:
        model += (
            f" Its coefficients will be turned into weights from 0 to 1 by {_CURVES[settings.method]}. "
            f"The 95% intervals will come {_INTERVALS[settings.intervals].format(draws=settings.draws)}."
        )
        if settings.method != "equivalence":
            model += " To check the fit, the anchors’ estimated weights will be set against their known ones."
    else:
        model += " There are no anchors, so the result is a ranking of the states."
    paragraphs = [model]
    if settings.rake:
        paragraphs.append(_raking(settings))
    if options.by and has_weights:
        paragraphs.append(_comparisons(options, words))
    today = [
        f"{row.weight:.3f} for {quote(row.state, 300)}" for row in weights_used_today(definition).weights
    ]
    if today:
        paragraphs.append(f"The weights will be compared with those in use today: {joined(today)}.")
    paragraphs.append(
        f"The analysis will use healthweights {version('healthweights')} or later. "
        f"The seed is {settings.seed}. "
        "Any other analysis will be reported as a side analysis, and any change to this plan with its date."
    )
    return paragraphs


def _write_shares(
    word: WordDocument, definition: Definition, options: RunOptions, words: OptionWords
) -> None:
    rows = []
    asked = {question.attribute: question.levels for question in definition.questions}
    for attribute, shares in sorted(definition.population.items()):
        # In the question's order, since PostgreSQL keeps none in the shares themselves.
        for level in dict.fromkeys([*asked.get(attribute, ()), *sorted(shares)]):
            share = f"{shares[level]:.1%}" if level in shares else "None"
            rows.append([words.attribute(attribute), level, share])
    whom = joined([definition.cohort_labels[key] for key in definition.population_cohorts])
    if not whom:
        whom = "all respondents" if options.primary is None else words.of(options, "primary")
    word.table(
        ["Question", "Answer", "Share"], rows, caption=f"The population shares, for {whom}", widths=[4, 3, 1]
    )
    word.paragraph(blank("the source of the shares"), "Note")


def _raking(settings: Settings) -> str:
    trimming = "will not be trimmed"
    if settings.trim:
        trimming = f"will be trimmed at {settings.trim:g} times the mean"
    return (
        f"Respondents will be weighted by raking to the population shares below. Their weights {trimming}. "
        f"{_WITHOUT_SHARE[settings.without_share]}"
    )


def _comparisons(options: RunOptions, words: OptionWords) -> str:
    pairs = "Each pair of groups will be compared."
    if options.primary is not None:
        pairs = (
            "Each group will be compared with the primary one, and any other subgroups within the primary."
        )
    return (
        f"The model will be refitted in each group ({words.of(options, 'by')}). {pairs} "
        "Differences in weight will be tested at the 5% level, two-sided, with the anchors’ reference "
        "weights held fixed. If the groups clearly place an anchor differently, it will be set aside. "
        "P-values will be adjusted by the Benjamini–Hochberg method, with the new states as a family of "
        "their own. All their differences will be reported, significant or not."
    )


def _write_amendments(word: WordDocument, history: History, definition: Definition) -> None:
    word.heading("Amendments")
    if not history.changes:
        word.paragraph("The analysis plan has not changed since the launch.")
        return
    rows = []
    for change in history.changes:
        day = day_text(definition.schedule.local(change.at).date())
        rows.append(
            [day, "\n".join(change.changed), "Yes" if change.is_after_results else "No", blank("why")]
        )
    word.table(["Date", "Change", "After results", "Reason"], rows, widths=[2, 6, 1.5, 2.5])
