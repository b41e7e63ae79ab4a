"""A run's stored findings, arranged for its pages."""

from collections.abc import Collection, Mapping
from typing import Any

from analysis.cautions import Caution
from analysis.estimation.significance import LEVEL
from surveyapp.dashboard.results.cautions import RunCautions
from surveyapp.dashboard.results.ladder import is_new, ladder_of
from surveyapp.results.options import RunOptions

Part = dict[str, Any]

_MOST_LISTED_ROWS = 20
_CHARACTERS_BESIDE_A_NAME = 30
_DRAWN = ("weights", "ranking")
_TESTS = ("p_value_new", "p_value")


def weights_context(findings: Mapping[str, Any]) -> dict[str, Any]:
    """Needs only the summary and the weights, which exist before the report."""
    cautions = RunCautions(findings["summary"])
    if findings["summary"].get("anchors") == 0:
        return _ranking_context(findings, cautions)
    today = {row["state"]: row for row in findings["summary"].get("today", ())}
    weights = []
    for row in findings["weights"]:
        own = {"is_new": is_new(row), "notes": cautions.on_state(row), "today": today.get(row["state"])}
        weights.append(row | own)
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


def beyond_the_first_table(sections: list[Part]) -> list[Part]:
    """The page draws its own table of weights. Each further table of that section becomes a section."""
    rest = []
    for section in sections:
        if section["key"] not in _DRAWN:
            rest.append(section)
            continue
        for table in section["tables"][1:]:
            title = table.get("title") or table["caption"]
            rest.append({"key": section["key"], "title": title, "paragraphs": [], "tables": [table]})
    return rest


def shown_sections(sections: list[Part], findings: Mapping[str, Any]) -> list[Part]:
    cautions = RunCautions(findings["summary"])
    new_states = {row["state"] for row in findings["weights"] if is_new(row)}
    if findings["summary"].get("anchors") == 0:
        new_states = set()
    shown = []
    for section in sections:
        own = cautions.on_section(section) or [Caution.from_json(one) for one in section.get("cautions", ())]
        tables = [_shown_table(table, new_states) for table in section["tables"]]
        shown.append(section | {"cautions": own, "tables": tables})
    return shown


def _shown_table(table: Part, new_states: Collection[str]) -> Part:
    marks = table.get("new")
    lines = []
    for at, row in enumerate(table["rows"]):
        is_marked = row[0] in new_states if marks is None else marks[at]
        cells = []
        for text, header in zip(row, table["headers"], strict=True):
            cells.append({"text": text, "header": header, "is_new": is_marked and text in new_states})
        lines.append({"is_new": is_marked, "cells": cells})
    # A phone lists each row of a short, wide table, whose numbers would otherwise be out of sight.
    has_long_figures = any(len("".join(row[1:])) > _CHARACTERS_BESIDE_A_NAME for row in table["rows"])
    is_wide = len(table["headers"]) > 3 or has_long_figures
    is_listed = is_wide and len(lines) <= _MOST_LISTED_ROWS and not table.get("spans")
    return table | {"lines": lines, "is_listed": is_listed}


def differences_first(sections: list[Part], summary: Mapping[str, Any]) -> list[Part]:
    """Groups that differ in a new state, then in any, the clearest first; what needs a look; the rest."""

    cautions = RunCautions(summary)

    def marked(section: Part) -> Part:
        has_warning = any(caution.gravity != "note" for caution in cautions.on_section(section))
        return section | {"needs_attention": section["needs_attention"] or has_warning}

    def rank(section: Part) -> tuple[int, float]:
        tests = summary.get("subgroups", {}).get(section.get("attribute"), {})
        for place, key in enumerate(_TESTS):
            p_value = tests.get(key)
            if p_value is not None and p_value < LEVEL:
                return place, p_value
        return len(_TESTS), not section["needs_attention"]

    ordered = sorted(map(marked, sections), key=rank)
    return [section | {"differs": rank(section)[0] < len(_TESTS)} for section in ordered]


def weight_rows(
    first_weights: list[dict[str, Any]], second_weights: list[dict[str, Any]]
) -> list[tuple[Any, ...]]:
    """For each state in either run: its name, its row in each, and the second weight minus the first."""
    first = {row["state"]: row for row in first_weights}
    second = {row["state"]: row for row in second_weights}
    rows = []
    for state in first | second:
        difference = None
        weights = [run.get(state, {}).get("weight") for run in (first, second)]
        if None not in weights:  # a run with no anchors has none
            difference = second[state]["weight"] - first[state]["weight"]
        rows.append((state, first.get(state), second.get(state), difference))
    return rows


def new_states_by_group(findings: Mapping[str, Any], options: RunOptions) -> Part | None:
    """Each group's label and size, and for each new state its weight and limits in each."""
    sizes = findings["summary"].get("subgroups", {}).get("cohort", {}).get("respondents", {})
    new = [row for row in findings["weights"] if is_new(row) and row["weight"] is not None]
    if len(sizes) < 2 or not new:
        return None
    rows = []
    for row in new:
        cells = []
        for level in sizes:
            cells.append({part: row.get(f"{part}[cohort={level}]") for part in ("weight", "lower", "upper")})
        rows.append((row["state"], cells))
    names = {*options.groups.values(), *(name for _, _, name in options.merge)}
    labels = [level if level in names else options.cohort_labels.get(level, level) for level in sizes]
    return {"groups": list(zip(labels, sizes.values(), strict=True)), "rows": rows}
