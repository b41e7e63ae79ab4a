"""A ranking refitted within each level of a respondent attribute."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.cautions import Caution
from analysis.comparison.subgroups import correlate_levels, find_attribute, levels_of
from analysis.errors import InputError, counted, listing, quote
from analysis.estimation.flags import FEW_RESPONDENTS
from analysis.estimation.probit import Scale, fit_probit
from analysis.pipeline.primary import reaches_beyond_primary
from analysis.pipeline.ranking import Ranking, ranks_of
from analysis.quality.sample import Sample

NOT_TESTED = (
    "The groups are not tested against each other. A group that answers more consistently has larger "
    "coefficients throughout, and it takes anchors to put the groups on one scale. Compare their ranks."
)


@dataclass
class RankedGroups:
    attribute: str
    sizes: dict[str, int]
    table: pd.DataFrame  # level, state, rank, coefficient
    correlations: pd.DataFrame


def add_ranked_groups(ranking: Ranking, sample: Sample) -> None:
    attributes = [find_attribute(sample.data, name) for name in ranking.settings.by]
    for attribute in dict.fromkeys(attributes):
        if reaches_beyond_primary(ranking, sample, attribute):
            everyone = fit_probit(*sample.answers(sample.included), clustered=False)
            groups, cautions = _refit(sample, everyone, attribute)
        else:
            groups, cautions = _refit(sample.of_primary(), ranking.scale, attribute)
        ranking.groups.append(groups)
        ranking.warn(*[replace(caution, names=(attribute,)) for caution in cautions])
        ranking.summary.setdefault("subgroups", {})[attribute] = {
            "respondents": groups.sizes,
            "p_value": np.nan,
            "correlations": groups.correlations.to_dict("records"),
        }
        for level, rows in groups.table.groupby("level"):
            rows = rows.set_index("state").reindex(ranking.scale.states)
            for column in ("weight", "lower", "upper"):
                ranking.columns[f"{column}[{attribute}={level}]"] = np.full(len(rows), np.nan)
            for column in ("coefficient", "rank"):
                ranking.columns[f"{column}[{attribute}={level}]"] = rows[column].to_numpy()


def _refit(sample: Sample, pooled: Scale, attribute: str) -> tuple[RankedGroups, list[Caution]]:
    levels, cautions = levels_of(sample, attribute)
    sizes = {}
    rows = []
    for level in levels:
        members = sample.included & (sample.data.attributes[attribute] == level)
        sizes[level] = int(members.sum())
        label = f"{quote(sample.labels.level(attribute, level))} ({sample.labels.attribute(attribute)})"
        try:
            scale = fit_probit(*sample.answers(members), clustered=False)
        except InputError as error:
            cautions.append(Caution("subgroup", "attribute", f"No ranking for {label}. {error}"))
            continue
        cautions += _doubts(label, sizes[level], scale, pooled)
        for state, place, beta in zip(scale.states, ranks_of(scale.beta), scale.beta, strict=True):
            rows.append((level, state, place, beta))
    table = pd.DataFrame(rows, columns=["level", "state", "rank", "coefficient"])
    return RankedGroups(attribute, sizes, table, correlate_levels(table, pooled)), cautions


def _doubts(label: str, respondents: int, scale: Scale, pooled: Scale) -> list[Caution]:
    cautions = []
    if scale.looks_random:
        text = f"The answers of {label} look random (p = {scale.chance_p_value:.2g})."
        cautions.append(Caution("random_subgroup", "attribute", text, "Report no ranking for it."))
    if respondents < FEW_RESPONDENTS:
        text = f"{label} has only {counted(respondents, 'respondent')}, so its ranking is unreliable."
        cautions.append(Caution("subgroup", "attribute", text, "Merge it with another level."))
    if scale.separated is not None and scale.separated.any():
        unplaced = [scale.states[at] for at in np.flatnonzero(scale.separated)]
        text = f"{label} has too few answers to place {listing(unplaced, 4)}."
        cautions.append(Caution("subgroup", "attribute", text, "Do not rely on its ranks for them."))
    if len(scale.states) < len(pooled.states):
        text = f"{label} judged only {len(scale.states)} of the {len(pooled.states)} states, and ranks those."
        cautions.append(Caution("subgroup", "attribute", text))
    return cautions
