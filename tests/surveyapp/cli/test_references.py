from tests.support.files import command, printed


def test_the_list_counts_the_states_that_each_set_prints_and_credits_its_source():
    listed = printed("references")
    assert "netherlands-2024" in listed["name"].tolist()
    for name, states, citation in listed.to_numpy():
        assert len(printed("references", name)) == states
        assert citation in command("references", name).stderr
