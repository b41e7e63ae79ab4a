"""The exclusion rules. Plain Python, so that the survey and the analysis share one definition."""

from typing import Protocol

MIN_PAIRS_FOR_PATTERNS = 8  # shorter runs arise by chance

AUTOMATIC_REASONS = ("too_fast", "straight_line", "alternating")
OUTSIDE_POPULATION = "outside_population"
REASON_LABELS = {
    "incomplete": "Did not finish",
    "too_fast": "Faster than the minimum time",
    "straight_line": "Always chose the same side",
    "alternating": "Alternated between sides",
    "failed_attention": "Failed the attention check",
    "over_quota": "Finished after their quota had filled",
    OUTSIDE_POPULATION: "Gave an answer that has no share in the population",
    "manual": "Excluded by a researcher",
    "marked": "Marked as excluded in the file",
}


class AnswerRules(Protocol):
    """The rules that need only the answers. A study's rules and a run's settings both hold them."""

    @property
    def min_seconds(self) -> float: ...
    @property
    def min_median_seconds(self) -> float: ...
    @property
    def drop_patterns(self) -> bool: ...


def has_minimum_time(rules: AnswerRules) -> bool:
    return bool(rules.min_seconds or rules.min_median_seconds)


def minimum_times(rules: AnswerRules) -> list[str]:
    """Each one that is set, in words that can follow “less than”."""
    phrases = []
    if rules.min_seconds:
        phrases.append(f"{_seconds(rules.min_seconds)} on all pairs together")
    if rules.min_median_seconds:
        phrases.append(f"{_seconds(rules.min_median_seconds)} per pair, by their median")
    return phrases


def _seconds(number: float) -> str:
    if number == 1:
        return "1 second"
    return f"{number:g} seconds"


def reason_label(reason: str) -> str:
    return REASON_LABELS.get(reason, reason.replace("_", " ").capitalize())


def answer_pattern(chose_first: bytes) -> str:
    """“straight_line”, “alternating” or "", from one byte per pair in the order shown."""
    if len(chose_first) < MIN_PAIRS_FOR_PATTERNS:
        return ""
    # In both patterns, every choice equals the one two before it.
    if chose_first[2:] != chose_first[:-2]:
        return ""
    if chose_first[0] == chose_first[1]:
        return "straight_line"
    return "alternating"


def exclusion_reason(total: float | None, median: float | None, pattern: str, rules: AnswerRules) -> str:
    """The first rule that applies to a finished respondent, or "". The times are in seconds."""
    if _falls_short(total, rules.min_seconds) or _falls_short(median, rules.min_median_seconds):
        return "too_fast"
    if rules.drop_patterns:
        return pattern
    return ""


def _falls_short(seconds: float | None, minimum: float) -> bool:
    # Rounded, since a sum of floats can fall just short of a minimum that was met exactly.
    return seconds is not None and round(seconds, 3) < minimum
