"""Everything that defines a study, as one validated document. The study file is this document."""

from surveyapp.studies.definition.analysis_plan import OWN_ANCHORS, AnalysisPlan
from surveyapp.studies.definition.base import MAX_TEXT, SettingError, StrictModel, printable
from surveyapp.studies.definition.cohorts import ABOUT_KEYS, OUTCOMES, Cohort, Panel, Quota
from surveyapp.studies.definition.conduct import MAX_ABOUT_TEXT, MAX_MEDIAN_SECONDS, About, Quality
from surveyapp.studies.definition.design import MAX_PAIRS, Design, Plan
from surveyapp.studies.definition.groups import Group, group_called
from surveyapp.studies.definition.questions import REFUSED, Question, is_reserved
from surveyapp.studies.definition.states import Anchor, State, StudyCases, WeightToday
from surveyapp.studies.definition.study import UNKNOWN_ORIGINAL, BackTranslation, Definition, parse_definition

__all__ = [
    "ABOUT_KEYS",
    "MAX_ABOUT_TEXT",
    "MAX_MEDIAN_SECONDS",
    "MAX_PAIRS",
    "MAX_TEXT",
    "OUTCOMES",
    "OWN_ANCHORS",
    "REFUSED",
    "UNKNOWN_ORIGINAL",
    "About",
    "AnalysisPlan",
    "Anchor",
    "BackTranslation",
    "Cohort",
    "Definition",
    "Design",
    "Group",
    "Panel",
    "Plan",
    "Quality",
    "Question",
    "Quota",
    "SettingError",
    "State",
    "StrictModel",
    "StudyCases",
    "WeightToday",
    "group_called",
    "is_reserved",
    "parse_definition",
    "printable",
]
