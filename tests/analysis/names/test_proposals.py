import pytest

from analysis.names.proposals import proposals_sentence, propose_matches


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("Cognitive impairment, mild", "Cognition impairment, mild"),
        ("Anaemia, severe", "Severe anemia"),
        ("Ménière disease", "Meniere disorder"),
        ("Oedema of the legs", "Leg edema"),
        ("Hypothyroidism, treated", "Hypothyriodism, treated"),
    ],
)
def test_another_spelling_is_proposed(name, other):
    assert propose_matches([name], [other, "Toothache"]) == {name: other}


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("Gastroenteritis, chronic and severe", "Gastroparesis, chronic and severe"),
        ("Neuropathy, chronic and severe", "Neuropathological, chronic and severe"),
        ("Typical pneumonia", "Atypical pneumonia"),
        ("Abduction injury", "Adduction injury"),
        ("Hyperthyroidism", "Hypothyroidism"),
        ("Amputation of four fingers", "Amputation for fingers"),
    ],
)
def test_a_word_that_looks_alike_and_means_something_else_is_not(name, other):
    assert propose_matches([name], [other]) == {}


@pytest.mark.parametrize(("count", "ending"), [(30, '"T29"'), (32, '"T29" (and 2 more)')])
def test_a_long_list_says_how_many_it_leaves_out(count, ending):
    assert proposals_sentence({f"S{at}": f"T{at}" for at in range(count)}).endswith(ending)


def test_words_that_are_joined_are_the_same():
    assert propose_matches(["Backpain"], ["Back pain"]) == {"Backpain": "Back pain"}


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("Amputation, complete", "Amputation, completed"),
        ("A broken arm", "Broken arm A"),
        ("Vitamin D lack", "Vitamin Dlack"),
    ],
)
def test_a_level_or_a_type_must_be_exactly_the_same(name, other):
    assert propose_matches([name], [other]) == {}


def test_a_name_that_has_its_match_gets_no_proposal():
    assert propose_matches(["Anemia"], ["Anemia", "Anaemia"]) == {}
