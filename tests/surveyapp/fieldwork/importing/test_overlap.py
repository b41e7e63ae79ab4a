"""When a file without usable ids is taken to hold the same people as an earlier one."""

import itertools

import pytest

from surveyapp.fieldwork.models import ImportedPerson, Respondent
from tests.support.factories import make_study
from tests.support.importing import HEADER, imported

pytestmark = pytest.mark.django_db
PAIRS = list(itertools.combinations([f"S00{at}" for at in range(8)], 2))


def answers_of(name, pattern, pairs=6):
    return [f"{name},{a},{b},{'AB'[pattern >> at & 1]}" for at, (a, b) in enumerate(PAIRS[:pairs])]


def people(prefix, patterns):
    rows = [row for at, pattern in enumerate(patterns) for row in answers_of(f"{prefix}{at}", pattern)]
    return "\n".join([HEADER, *rows])


@pytest.mark.parametrize(
    ("earlier", "later", "recognised"),
    [
        (range(10), [*range(6), *range(20, 24)], 6),
        (range(10), [*range(5), *range(20, 25)], 0),  # no more than half
        (range(5), range(30), 5),
        (range(4), range(30), 0),  # too few to tell
        ([*range(5)] * 2, [*range(5)] * 2 + [30], 10),
        ([*range(5)] * 2, [*range(5), *range(4), 30], 0),  # patterns repeat, so nearly all must be there
        ([1, 2] * 5, [1, 2] * 5 + [3], 0),  # the answers tell nobody apart
    ],
)
def test_people_under_new_ids_are_known_by_their_answers_only_beyond_chance(earlier, later, recognised):
    study = make_study()
    imported(study, people("old", earlier))
    imported(study, people("new", later))
    assert Respondent.objects.count() == len(earlier) + len(later) - recognised


@pytest.mark.parametrize(("changed", "recognised"), [(0, 10), (1, 0)])
def test_single_answers_must_nearly_all_be_there_again(changed, recognised):
    def rows(pairs):
        return "\n".join(["first,second,choice", *(f"{a},{b},A" for a, b in pairs)])

    study = make_study()
    imported(study, rows(PAIRS[:10]))
    later = PAIRS[changed:12][::-1]
    imported(study, rows(later))
    assert Respondent.objects.count() == 10 + len(later) - recognised


def test_someone_who_has_finished_since_is_measured_again_and_an_older_file_does_not_undo_it():
    def wave(finished, pairs, others):
        rows = [f"{row},{finished},2" for row in answers_of("late", 5, pairs)]
        rows += [f"{row},1,2" for at in range(others) for row in answers_of(f"p{at}", 10 + at)]
        return "\n".join([f"{HEADER},finished,seconds", *rows])

    study = make_study()
    imported(study, wave(0, 3, others=2))
    late = Respondent.objects.get(panel_values__id="late")
    assert late.exclusion == "incomplete"
    imported(study, wave(1, 6, others=2))
    imported(study, wave(0, 6, others=3))
    late.refresh_from_db()
    assert (late.exclusion, late.pair_seconds) == ("", 12)
    assert [person.pk for person in ImportedPerson.objects.exclude(updated_at=None)] == [late.pk]


def test_someone_whose_answers_differ_in_a_later_file_is_named():
    study = make_study()
    imported(study, people("p", [1, 2, 3]))
    job = imported(study, people("p", [1, 2, 60, 4]))
    changed = Respondent.objects.get(panel_values__id="p2")
    assert f"for 1 respondent (No. {changed.pk})" in " ".join(job.record.notes)
