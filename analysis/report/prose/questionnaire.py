"""The methods on what people were asked."""

from collections.abc import Sequence

from analysis.phrases import counted, counted_range
from analysis.report.prose.words import (
    as_sentence,
    blank,
    day_text,
    joined,
    named,
    paragraph_of,
    was,
)
from analysis.tables.fieldwork_record import Fieldwork, Questionnaire, Translation

_FIXED_WORDING = {
    "all": "model-translated, as supplied with the software",
    "part": "partly model-translated, as supplied with the software, and partly the study’s own",
}


def questionnaire_paragraphs(fieldwork: Fieldwork, new_states: Sequence[str]) -> list[str]:
    sentences = [_other_tasks_text(fieldwork), translation_text(fieldwork), _wording_text(fieldwork)]
    if fieldwork.questionnaire and fieldwork.imported:
        who = counted(fieldwork.imported, "imported respondent")
        verb = "was" if fieldwork.imported == 1 else "were"
        sentences.append(blank(f"what the {who} {verb} asked: the pairs, any repeats, wording and language"))
    return [_pairs_text(fieldwork, new_states), paragraph_of(*sentences)]


def _question_text(fieldwork: Fieldwork) -> str:
    question = blank("the wording of the question")
    if fieldwork.question:
        question = f"The question was “{fieldwork.question}”" + "." * (not fieldwork.question.endswith("?"))
    time_frame = fieldwork.time_frame and as_sentence(fieldwork.time_frame)
    return f"{question} {time_frame or blank('for how long the states were said to last')}"


def _pairs_text(fieldwork: Fieldwork, new_states: Sequence[str]) -> str:
    asked = fieldwork.questionnaire
    if asked is None:
        unknown = blank("the number of pairs, how they were chosen, and other questions")
        return f"{_question_text(fieldwork)} {unknown}"
    pairs = counted_range([asked.pairs, asked.most_pairs or asked.pairs], "pair")
    who = "Each respondent"
    if fieldwork.imported:
        who += " to our own survey"
    sentences = [f"{who} was shown {pairs} of health states, and chose the healthier of each pair."]
    sentences += [_question_text(fieldwork), dealing_text(asked, new_states)]
    if asked.shows_names:
        sentences.append("Each state was shown by its name and description.")
    else:
        sentences.append("States were shown by their descriptions, without their names.")
    if asked.shows_profiles:
        sentences.append("A profile of six dimensions of health came with the description.")
    if asked.repeats and asked.repeat_share:
        sentences.append(_repeats_text(asked))
    return " ".join(sentences)


def _other_tasks_text(fieldwork: Fieldwork) -> str:
    asked = fieldwork.questionnaire
    others = _other_tasks(asked) if asked else []
    if not asked or not others:
        return ""
    return paragraph_of(f"The questionnaire also held {joined(others)}.", *routing_sentences(asked))


def routing_sentences(asked: Questionnaire) -> list[str]:
    limits = []
    if asked.questions_for_some_cohorts:
        limits.append(f"{was(asked.questions_for_some_cohorts)} put only to some cohorts")
    if asked.follow_up_questions:
        limits.append(f"{was(asked.follow_up_questions)} shown only after certain answers")
    if not limits:
        return []
    return [f"Of the questions about the respondent, {joined(limits)}."]


def _repeats_text(asked: Questionnaire) -> str:
    words = {1: "One", 2: "Two", 3: "Three", 4: "Four", 5: "Five"}
    text = f"{words.get(asked.repeats, asked.repeats)} of the pairs repeated an earlier one"
    if asked.repeat_share < 1:
        text += f" for {asked.repeat_share:.0%} of respondents"
    sides = "with the sides swapped"
    if asked.reversed_share == 0:
        sides = "in the same order"
    elif asked.reversed_share < 1:
        sides += f" in {asked.reversed_share:.0%} of the repeats"
    return f"{text}, to measure reliability, {sides}."


def dealing_text(asked: Questionnaire, new_states: Sequence[str] = ()) -> str:
    if asked.fixed_sets:
        return f"The pairs came from one of {counted(asked.fixed_sets, 'fixed set')}, in random order."
    if asked.favoured_states:
        favoured = (
            "the new states"
            if set(asked.favoured_states) == set(new_states)
            else named(asked.favoured_states)
        )
        return f"Pairs were dealt at random, with more pairs for {favoured}."
    return "Pairs were dealt at random, so that all were asked about equally often within a cohort."


def _other_tasks(asked: Questionnaire) -> list[str]:
    tasks = []
    if asked.practice:
        tasks.append("a practice pair")
    if asked.attention_check:
        tasks.append("an attention check with an obvious answer")
    if asked.equivalence_questions:
        tasks.append(
            f"up to {counted(asked.equivalence_questions, 'population health equivalence question')}"
        )
    if asked.scale_questions:
        tasks.append(f"{counted(asked.scale_questions, 'rating')} on a scale from 0 to 100")
    about = asked.questions_before + asked.questions_after
    if about:
        tasks.append(
            "up to " * bool(routing_sentences(asked)) + f"{counted(about, 'question')} about the respondent"
        )
    return tasks


def _wording_text(fieldwork: Fieldwork) -> str:
    if fieldwork.wording_changes is None:
        return blank("any change of wording during the fieldwork")
    if not fieldwork.wording_changes:
        return "The wording did not change during the fieldwork."
    sentences = []
    for change in fieldwork.wording_changes:
        sentences.append(
            f"On {day_text(change.day)}, after {counted(change.respondents_before, 'respondent')} had "
            f"started, we changed {joined(change.changed)}."
        )
    return " ".join([*sentences, blank("why the wording was changed")])


def translation_text(fieldwork: Fieldwork) -> str:
    """Empty where nothing was translated."""
    if fieldwork.translations is None:
        languages = {language for cohort in fieldwork.cohorts for language in cohort.languages}
        if len(languages) > 1:
            return blank("who translated the questionnaire, and any back-translation")
        return ""
    sentences = []
    for share, origin in _FIXED_WORDING.items():
        names = [one.language for one in fieldwork.translations if one.model_translated == share]
        if names:
            sentences.append(
                f"In {joined(names)}, the survey’s fixed wording was {origin} {blank('who checked it')}."
            )
    translated = [one for one in fieldwork.translations if not one.is_original]
    if translated:
        targets = joined(one.language for one in translated)
        sentences.append(blank(f"who translated the descriptions and the study’s other texts into {targets}"))
    sentences += map(_back_translation, translated)
    return " ".join(sentences)


def _back_translation(translation: Translation) -> str:
    if not translation.back_translated:
        return f"No back-translation from {translation.language} was recorded."
    text = (
        f"A back-translation from {translation.language} was recorded for "
        f"{counted(translation.back_translated, 'text')}"
    )
    if translation.changed_since:
        text += f", with the translation since changed for {translation.changed_since:,}"
    return f"{text} {blank('who made it')}."
