"""How the study is run, in words: its design, its quality rules and what it stores."""

from analysis.design.favouring import MOST_SHOWINGS
from analysis.formats.word import WordDocument
from analysis.phrases import counted, counted_range, quote
from analysis.quality.rules import MIN_PAIRS_FOR_PATTERNS, minimum_times
from analysis.tables.labels import Labels
from analysis.tables.ratings import DEATHS
from surveyapp.studies.definition import Cohort, Definition, Design
from surveyapp.studies.definition.asking import questions_for
from surveyapp.studies.group_labels import group_label, question_labels
from surveyapp.studies.languages.catalog import LANGUAGES
from surveyapp.studies.question_notes import entry_criteria
from surveyapp.studies.wording.cohort_texts import cohort_originals, text_name

_ACCESS = {"link": "An open link", "invitation": "A personal link by e-mail", "interviewer": "An interviewer"}


def write_differences(word: WordDocument, definition: Definition) -> None:
    """Only if the cohorts meet different texts or questions, or form groups."""
    is_asked_alike = not any(question.cohorts for question in definition.questions)
    if is_asked_alike and not any(cohort.wording or cohort.group for cohort in definition.cohorts):
        return
    word.heading("What each cohort meets")
    word.table(
        ["Cohort", "Its own texts", "Questions", "To take part, must answer"],
        [_meeting_row(definition, cohort) for cohort in definition.cohorts],
        caption="Texts, questions and screening by cohort",
        widths=[3, 3, 6, 4],
    )


def _meeting_row(definition: Definition, cohort: Cohort) -> list[str]:
    name = cohort.name
    if cohort.group:
        name += f"\nGroup: {cohort.group}"
    texts = ", ".join(map(text_name, cohort_originals(definition, cohort))) or "none"
    labels = question_labels(definition)
    questions = []
    for question in questions_for(definition.questions, cohort.key):
        note = " (after certain answers)" if question.show_if else ""
        questions.append(labels.attribute(question.key) + note)
    criteria = entry_criteria(definition, cohort.key)
    return [name, texts.capitalize(), "\n".join(questions) or "None", "\n".join(criteria) or "No screening"]


def write_design_and_rules(word: WordDocument, definition: Definition) -> None:
    word.heading("Design")
    word.bullets([*_pairs(definition.design), *_other_tasks(definition), *_dates(definition)])
    word.table(
        ["Cohort", "Reached through", "Languages", "Ages", "Quotas"],
        [_cohort_row(cohort, question_labels(definition)) for cohort in definition.cohorts],
        caption="Who is asked",
        widths=[3, 4, 3, 2, 4],
    )
    for cohort in definition.cohorts:
        for criterion in entry_criteria(definition, cohort.key):
            word.paragraph(f"To take part in {quote(cohort.name, 300)}, people must answer {criterion}.")
    word.heading("Quality rules")
    word.paragraph("A respondent is left out of the analysis, though their answers are kept, if:")
    word.bullets(_exclusions(definition))
    word.paragraph(
        "A researcher can also exclude or include someone by hand. That is recorded, with the reason."
    )


def write_procedure(word: WordDocument, definition: Definition) -> None:
    write_design_and_rules(word, definition)
    word.heading("What is stored")
    word.table(
        ["What", "Details"],
        _stored(definition),
        caption="Data about a respondent",
        widths=[1, 2.6],
        keep_together=True,
    )
    word.heading("What is not stored", 2)
    word.bullets(_not_stored(definition))
    word.heading("Withdrawing", 2)
    word.bullets(_withdrawing(definition))


def _pairs(design: Design) -> list[str]:
    if design.use_fixed_sets:
        size = counted_range([len(pairs) for pairs in design.fixed_sets], "pair")
        return [
            f"Each respondent gets one of {counted(len(design.fixed_sets), 'fixed set')} of {size}, "
            "in random order. The study file lists the sets."
        ]
    sentences = [
        f"Each respondent compares {counted(design.pairs, 'pair')} of health states, in random order."
    ]
    if design.favoured_states:
        sentences.append(
            f"These states are put into more pairs: {'; '.join(design.favoured_states)}. "
            f"Nobody sees a state more than {MOST_SHOWINGS} times, apart from a repeated pair."
        )
    else:
        sentences.append("Pairs are dealt so that all are asked about equally often within a cohort.")
    if design.repeat_positions and design.repeat_share:
        positions = " and ".join(map(str, sorted(design.repeat_positions)))
        sentences.append(
            f"To measure consistency, pair {design.repeat_source} comes back as pair {positions} for "
            f"{design.repeat_share:.0%} of respondents. In {design.reversed_share:.0%} of these repeats, "
            "the two people swap sides."
        )
    return sentences


def _other_tasks(definition: Definition) -> list[str]:
    design = definition.design
    sentences = []
    if design.show_labels:
        sentences.append("Respondents see each state's name with its description.")
    else:
        sentences.append("Respondents see descriptions only, never a state's name.")
    if design.show_profiles:
        sentences.append("Each description comes with a profile of six dimensions of health.")
    if design.practice:
        sentences.append("A practice pair comes first, and is asked until the healthier person is chosen.")
    if design.attention_check:
        sentences.append("Halfway, an extra pair with an obvious answer checks attention.")
    if design.equivalence_questions:
        cases = "; ".join(f"{number:,}" for number in design.equivalence_cases)
        sentence = (
            f"Each respondent answers {counted(design.equivalence_questions, 'equivalence question')}, "
            f"weighing {DEATHS:,} deaths against a number of cases ({cases}) "
            f"of one of these states: {'; '.join(design.equivalence_states)}."
        )
        spared = [cohort.name for cohort in definition.cohorts if not cohort.asks_equivalence]
        if spared:
            sentence += f" These cohorts are not asked: {'; '.join(spared)}."
        sentences.append(sentence)
    if design.scale_questions:
        sentences.append(
            f"Each respondent rates {design.scale_questions} of these states from 0 to 100: "
            f"{'; '.join(design.scale_states)}."
        )
    return sentences


def _dates(definition: Definition) -> list[str]:
    schedule = definition.schedule
    sentences = []
    for verb, moment in (("opens", schedule.opens), ("closes", schedule.closes)):
        if moment:
            sentences.append(f"The study {verb} on {moment:%d %B %Y at %H:%M} ({schedule.time_zone}).")
    return sentences


def _cohort_row(cohort: Cohort, labels: Labels) -> list[str]:
    access = _ACCESS[cohort.access]
    if cohort.panel:
        access = f"A panel: {cohort.panel.name}".removesuffix(": ")
    if cohort.shared_device:
        access += ", on a shared device"
    languages = ", ".join(LANGUAGES[code] for code in cohort.languages)
    quotas = "\n".join(f"{group_label(labels, quota.where)}: {quota.limit:,}" for quota in cohort.quotas)
    return [cohort.name, access, languages, _ages(cohort), quotas or "None"]


def _ages(cohort: Cohort) -> str:
    if not cohort.has_age_limits:
        return "Any"
    if cohort.max_age is None:
        return f"{cohort.min_age} or older"
    return f"{cohort.min_age or 0} to {cohort.max_age}"


def _exclusions(definition: Definition) -> list[str]:
    quality = definition.quality
    rules = ["They do not finish."]
    for minimum in minimum_times(quality):
        rules.append(f"They spend less than {minimum}.")
    if quality.drop_patterns:
        rules.append(
            "They always choose the same side, or strictly alternate, "
            f"over {MIN_PAIRS_FOR_PATTERNS} or more pairs."
        )
    if quality.drop_failed_attention and definition.design.attention_check:
        rules.append("They fail the attention check.")
    if any(cohort.quotas for cohort in definition.cohorts):
        rules.append("They finish after their quota has filled.")
    return rules


def _stored(definition: Definition) -> list[list[str]]:
    rows = [
        ["Answers to the tasks", "What was shown, the answer, when it was given and how long it took."],
        [
            "Taking part",
            "A number, the code in their personal link, their cohort and language, the wording version that "
            "they agreed to, when they started, last answered and finished, "
            "and the outcome of the quality rules.",
        ],
        [
            "Signs of a false respondent",
            "Yes or no: whether their software declared itself automated, and whether a form came without "
            "its page. No header of the browser is stored. A sign excludes nobody by itself.",
        ],
        [
            "A form with a mistake, or with a page to follow",
            "What they had filled in, for 15 minutes, so that the page can show it again.",
        ],
    ]
    if definition.questions:
        details = "The answers to: " + ", ".join(question.key for question in definition.questions) + "."
        if any(question.kind == "text" for question in definition.questions):
            details += " Free text is stored as typed, so it could identify someone."
        if any(question.eligible for question in definition.questions):
            details += " The opening answers are also kept of someone whom one of them screens out."
        rows.append(["Answers about themselves", details])
    # A cohort with an open link can also be sent invitations, so this is said of every study.
    rows.append(
        [
            "E-mail address",
            "Only of those invited by e-mail. The database ties it to their answers until the study's owner "
            "deletes the address list. No page or export does.",
        ]
    )
    for cohort in definition.cohorts:
        if cohort.panel:
            values = ", ".join([cohort.panel.id_parameter, *cohort.panel.kept_parameters])
            rows.append(
                [
                    f"Panel id ({cohort.name})",
                    f"These values from the panel's link: {values}. The panel is told how the visit ended, "
                    "and gets no answers.",
                ]
            )
    if any(_sets_a_cookie(cohort) for cohort in definition.cohorts):
        rows.append(
            [
                "A cookie, on their device",
                "Set after consent through an open link. It holds the code of their personal link for "
                "180 days, so that they can resume, and take part only once.",
            ]
        )
    return rows


def _sets_a_cookie(cohort: Cohort) -> bool:
    return cohort.access == "link" and cohort.panel is None and not cohort.shared_device


def _not_stored(definition: Definition) -> list[str]:
    sentences = ["The survey software stores and logs no IP address, and its pages load nothing from others."]
    if any(cohort.panel for cohort in definition.cohorts):
        sentences.append(
            "Of a panel member who declines, an empty row can record what the panel was told. "
            "Of anyone else who declines, nothing is stored."
        )
    else:
        sentences.append("Nothing is stored of someone who declines.")
    sentences.append(
        "The exception is an invitee who declines: their address is marked, to get no more mail."
    )
    sentences.append("Each cohort keeps only a count of how often consent was declined.")
    if any(cohort.has_age_limits for cohort in definition.cohorts):
        sentences.append("No answers are kept of someone outside the age limits.")
    return sentences


def _withdrawing(definition: Definition) -> list[str]:
    sentences = ["Respondents can withdraw through their personal link, during the survey or afterwards."]
    if any(cohort.shared_device for cohort in definition.cohorts):
        sentences.append("On a shared device, someone who has finished must ask the researchers to do this.")
    sentences.append(
        "Their answers and panel id are then deleted. An empty row stays, with their number, link, cohort, "
        "language, wording version, start time and outcome, and when they withdrew."
    )
    sentences.append("Results that were already calculated, backups and downloaded files are not changed.")
    return sentences
