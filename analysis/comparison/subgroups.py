"""The model refitted within each level of a respondent attribute."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

from analysis.cautions import Caution, gravest_first
from analysis.comparison import subgroup_cautions
from analysis.comparison.correlation import FIGURES, correlations
from analysis.comparison.differences import (
    COLUMNS,
    Group,
    SetAside,
    flat_states,
    follows_reference,
    group_differences,
    new_states_p_value,
    overall_p_value,
)
from analysis.errors import InputError
from analysis.estimation.anchoring import Anchored, anchor_scale
from analysis.estimation.anchors import Anchors
from analysis.estimation.calibration import is_too_noisy
from analysis.estimation.flags import FEW_RESPONDENTS
from analysis.estimation.probit import Scale, fit_probit
from analysis.estimation.settings import Settings
from analysis.names.keys import header_key
from analysis.on_demand import pd
from analysis.phrases import counted, listing, quote
from analysis.quality.sample import Sample
from analysis.tables.comparisons import Comparisons
from analysis.tables.draws import Draws
from analysis.tables.labels import Labels

MAX_LEVELS = 20
POOLED = "(all)"


@dataclass
class Subgroups:
    attribute: str
    weights: pd.DataFrame  # level, state, weight, lower, upper, coefficient
    correlations: pd.DataFrame  # of coefficients, between levels and with the pooled fit
    retest: dict[str, Any]
    sizes: dict[str, int]
    cautions: list[Caution]
    differences: pd.DataFrame  # for each pair of levels and state; empty if no two levels can be tested
    scales: dict[str, Scale] = field(default_factory=dict)  # of the levels that have weights
    set_aside: list[SetAside] = field(default_factory=list)
    primary: str | None = None  # the level against which each other one is tested
    labels: Labels = field(default_factory=Labels)
    draws: dict[str, Draws] = field(default_factory=dict, repr=False)  # of the levels that have weights

    def label(self, level: str) -> str:
        return self.labels.level(self.attribute, level)

    def weights_by_level(self, states: pd.Index) -> dict[str, pd.DataFrame]:
        """In the question's order, each with a row for every one of these states."""
        by_level = {}
        for level, rows in self.weights.groupby("level", sort=False):
            by_level[str(level)] = rows.set_index("state").reindex(states)
        return by_level

    @property
    def untested(self) -> list[str]:
        """The levels that are in no test: too small, or not to be tied to the scale."""
        tested = {*self.differences["level"], *self.differences["versus"]}
        return [level for level in self.sizes if level not in tested]

    @property
    def aside_by_pair(self) -> dict[tuple[str, str], list[str]]:
        states: dict[tuple[str, str], list[str]] = {}
        for one in self.set_aside:
            states.setdefault((one.level, one.versus), []).append(one.state)
        return states

    @property
    def new_states_p(self) -> float:
        """For the test that no new state differs; NaN if there was none."""
        return new_states_p_value(self.differences)

    @property
    def overall_p(self) -> float:
        """For the test that no state differs between any two levels; NaN if there was none."""
        return overall_p_value(self.differences)


def leading_attribute(levels_with_weights: Mapping[str, int]) -> str | None:
    """The cohorts if they were compared, or else the only attribute that was."""
    compared = [attribute for attribute, levels in levels_with_weights.items() if levels > 1]
    for attribute in compared:
        if header_key(attribute) == "cohort":
            return attribute
    if len(compared) == 1:
        return compared[0]
    return None


def leading_groups(subgroups: Sequence[Subgroups]) -> Subgroups | None:
    """Those that the study is about."""
    attribute = leading_attribute({groups.attribute: len(groups.scales) for groups in subgroups})
    return next((groups for groups in subgroups if groups.attribute == attribute), None)


def find_attribute(data: Comparisons, name: str) -> str:
    """The attribute as the file spells it. An exact match wins."""
    if name in data.attributes:
        return name
    key = header_key(name)
    for attribute in data.attributes:
        if header_key(attribute) == key:
            return attribute
    if key in map(header_key, data.headers_of("varying")):
        raise InputError(
            f"The column {quote(name)} differs between one respondent's rows, so it cannot define subgroups."
        )
    known = listing(data.attributes, 20) or "none"
    raise InputError(f"There is no attribute {quote(name)}. The attributes are: {known}.")


def levels_of(sample: Sample, attribute: str) -> tuple[list[str], list[Caution]]:
    """Those of the included respondents, and a warning if some of them have none."""
    values = sample.data.attributes[attribute]
    levels = sample.labels.in_order(attribute, set(values[sample.included]) - {""})
    if len(levels) > MAX_LEVELS:
        raise InputError(
            f"{quote(attribute)} has {len(levels):,} levels; subgroups allow {MAX_LEVELS}. "
            "Group them into bands."
        )
    in_words = sample.labels.attribute(attribute)
    cautions = []
    unknown = int((sample.were_asked(attribute) & (values[sample.included] == "")).sum())
    if unknown:
        text = f"No subgroup has the {counted(unknown, 'included respondent')} with no {quote(in_words)}."
        cautions.append(Caution("subgroup", "attribute", text))
    return levels, cautions


def compare_subgroups(
    sample: Sample, pooled: Scale, anchors: Anchors, settings: Settings, name: str
) -> Subgroups:
    attribute = find_attribute(sample.data, name)
    values = sample.data.attributes[attribute]
    levels, cautions = levels_of(sample, attribute)
    levels.sort(key=lambda level: level != settings.primary)
    in_words = sample.labels.attribute(attribute)
    fits = []
    scales = {}
    draws = {}
    retest = {}
    sizes = {}
    tested = {}
    noisy = []
    for level in levels:
        members = sample.included & (values == level)
        retest[level] = sample.repeats.summary(members)
        sizes[level] = int(members.sum())
        label = f"{quote(sample.labels.level(attribute, level))} ({in_words})"
        try:
            states, answers = sample.answers(members)
            scale = fit_probit(states, answers, clustered=sample.data.can_cluster(members))
            if scale.looks_random:
                cautions.append(subgroup_cautions.looks_random(label, scale, settings.primary is None))
            own_anchors = anchors.moved(pooled.states, states)
            anchored = anchor_scale(scale, own_anchors, settings)
        except InputError as error:
            cautions.append(Caution("subgroup", "attribute", f"No weights for {label}. {error}"))
            continue
        fit = _weights(scale, anchored)
        draws[level] = Draws(scale.states, anchored.draws.T.round(7))  # as in their file
        fits.append(fit.assign(level=level))
        scales[level] = scale
        cautions += subgroup_cautions.too_few(label, sizes[level], fit)
        if sizes[level] < FEW_RESPONDENTS or scale.looks_random:
            continue
        if not follows_reference(scale, own_anchors, settings):
            cautions.append(subgroup_cautions.untied(label))
            continue
        tested[level] = Group(scale, sizes[level])
        if is_too_noisy(scale, own_anchors, settings.method) and level != settings.primary:
            noisy.append(label)
    # The run itself says so of its own fit, which is the primary group's or else the pooled one.
    if noisy and (settings.primary is not None or not is_too_noisy(pooled, anchors, settings.method)):
        cautions.append(subgroup_cautions.noisy_anchors(noisy, settings.method))

    columns = ["level", "state", "weight", "lower", "upper", "coefficient"]
    weights = pd.DataFrame(columns=columns)
    if fits:
        weights = pd.concat(fits)[columns]
    groups = Subgroups(
        attribute,
        weights,
        correlate_levels(weights, pooled),
        retest,
        sizes,
        cautions,
        differences=pd.DataFrame(columns=COLUMNS),
        scales=scales,
        primary=settings.primary,
        labels=sample.labels,
        draws=draws,
    )
    groups = _with_tests(groups, tested, pooled, anchors, settings)
    cautions = [replace(caution, names=(attribute,)) for caution in gravest_first(groups.cautions)]
    return replace(groups, cautions=cautions)


def _with_tests(
    groups: Subgroups, tested: dict[str, Group], pooled: Scale, anchors: Anchors, settings: Settings
) -> Subgroups:
    in_words = groups.labels.attribute(groups.attribute)
    if groups.primary is not None and groups.primary not in tested and len(groups.sizes) > 1:
        caution = subgroup_cautions.untested_primary(groups.label(groups.primary))
        return replace(groups, cautions=[*groups.cautions, caution])
    if len(tested) < 2:
        return groups
    try:
        differences = group_differences(tested, pooled, anchors, settings)
    except InputError as error:
        return replace(groups, cautions=[*groups.cautions, subgroup_cautions.few_shared(in_words, error)])

    groups = replace(groups, differences=differences.table, set_aside=differences.set_aside)
    cautions = list(groups.cautions)
    for (level, versus), states in groups.aside_by_pair.items():
        cautions.append(subgroup_cautions.set_aside(groups.label(level), groups.label(versus), states))
    for level, versus in differences.loosely_tied:
        cautions.append(subgroup_cautions.loosely_tied(groups.label(level), groups.label(versus)))
    flat = flat_states(differences.table)
    if flat:
        cautions.append(subgroup_cautions.flat_curve(in_words, flat))
    return replace(groups, cautions=cautions)


def _weights(scale: Scale, result: Anchored) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "state": scale.states,
            "weight": result.weight,
            "lower": result.lower,
            "upper": result.upper,
            "coefficient": scale.beta,
            "separated": False if scale.separated is None else scale.separated,
        }
    )


def correlate_levels(weights: pd.DataFrame, pooled: Scale) -> pd.DataFrame:
    coefficients = {}
    for level, own in weights.groupby("level"):
        by_state = own.set_index("state")["coefficient"]
        coefficients[str(level)] = by_state.reindex(pooled.states).to_numpy()  # NaN for a state never seen
    pooled_name = POOLED
    while pooled_name in coefficients:  # a level may have that very name
        pooled_name = f"({pooled_name})"
    coefficients[pooled_name] = pooled.beta
    rows = []
    for one, other in combinations(coefficients, 2):
        figures = correlations(coefficients[one], coefficients[other])
        rows.append({"level": one, "other": other, **figures})
    return pd.DataFrame(rows, columns=["level", "other", *FIGURES])
