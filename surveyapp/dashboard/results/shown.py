"""A run's stored findings, arranged for its pages. Those of 0.1.0 lack many keys."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from analysis.comparison.multiplicity import LEVEL
from surveyapp.dashboard.results.cautions import RunCautions
from surveyapp.dashboard.results.ladder import is_new, ladder_of

Part = dict[str, Any]

_NUMBERS = re.compile(r"(?:[-−–+<=%.,;()\d\s]|to|p|against)*")
_TESTS = ("p_value_new", "p_value")


def weights_context(findings: Mapping[str, Any]) -> dict[str, Any]:
    """Needs only the summary and the weights, which exist before the report."""
    cautions = RunCautions(findings["summary"])
    if findings["summary"].get("anchors") == 0:
        return _ranking_context(findings, cautions)
    weights = []
    for row in findings["weights"]:
        weights.append(row | {"is_new": is_new(row), "notes": cautions.on_state(row)})
    return {
        "summary": findings["summary"],
        "weights": weights,
        "ladder": ladder_of(weights),
        "cautions": cautions,
    }


def _ranking_context(findings: Mapping[str, Any], cautions: RunCautions) -> dict[str, Any]:
    """Only what forbids using the ranking stands above it."""
    return {
        "summary": findings["summary"],
        "weights": findings["weights"],
        "cautions": cautions,
        "is_ranking": True,
        "ranking_cautions": cautions.of_kind("random_answers"),
        "ranking_notes": [one for one in cautions.stored if one.kind != "random_answers"],
    }


def shown_sections(sections: list[Part], findings: Mapping[str, Any]) -> list[Part]:
    cautions = RunCautions(findings["summary"])
    messages = {caution.message for caution in cautions.stored}
    new_states = {row["state"] for row in findings["weights"] if is_new(row)}
    if findings["summary"].get("anchors") == 0:
        new_states = set()
    shown = []
    for section in sections:
        own = cautions.on_section(section)
        paragraphs = section["paragraphs"]
        if own:
            paragraphs = [text for text in paragraphs if text not in messages]
        tables = [_shown_table(table, new_states) for table in section["tables"]]
        shown.append(section | {"cautions": own, "paragraphs": paragraphs, "tables": tables})
    return shown


def _shown_table(table: Part, new_states: Collection[str]) -> Part:
    marks = table.get("new")
    lines = []
    for at, row in enumerate(table["rows"]):
        is_marked = row[0] in new_states if marks is None else marks[at]
        cells = []
        for text, is_number in zip(row, table["numeric"], strict=True):
            is_number = is_number or bool(_NUMBERS.fullmatch(text))
            cells.append({"text": text, "is_unbroken": is_number, "is_new": is_marked and text in new_states})
        lines.append({"is_new": is_marked, "cells": cells})
    return table | {"lines": lines}


def differences_first(sections: list[Part], summary: Mapping[str, Any]) -> list[Part]:
    """Groups that differ in a new state, then in any, the clearest first; what needs a look; the rest."""

    def rank(section: Part) -> tuple[int, float]:
        tests = summary.get("subgroups", {}).get(section.get("attribute"), {})
        for place, key in enumerate(_TESTS):
            p_value = tests.get(key)
            if p_value is not None and p_value < LEVEL:
                return place, p_value
        return len(_TESTS), not section["needs_attention"]

    return [section | {"differs": rank(section)[0] < len(_TESTS)} for section in sorted(sections, key=rank)]
