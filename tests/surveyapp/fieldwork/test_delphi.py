import re

from tests.support.factories import make_study, url, visit
from tests.support.markup import one_line


def test_two_rounds_and_the_consensus_beside_each_anchor(client, owner):
    make_study(status="draft")
    client.post(url("delphi"), {"names": "E1\nE2"})
    links = re.findall(r'href="http://testserver(/s/study/d/\w+/)"', client.get(url("delphi")).text)
    assert "not open" in visit(links[0]).page.text
    client.post(url("delphi"), {"action": "open"})
    stale = visit(links[0])
    for link, rating in zip(links, (1, 4), strict=True):
        visit(link).send(**{"rating.S000": rating, "authority": 4})
    assert re.search(
        r"No consensus</span> mean 2.50, CV 0.85, authority 0.80", one_line(client.get(url("anchors")))
    )

    client.post(url("delphi"), {"action": "close"})
    client.post(url("delphi"), {"action": "open"})
    stale.send(**{"rating.S000": 5})
    assert "not open" in stale.page.text
    for link in links:
        expert = visit(link)
        assert "last round was 2.5" in expert.page.text
        expert.send(**{"rating.S000": 4, "authority": 4})
        assert "Saved: 2 of 7" in expert.page.text
    assert re.search(r">Consensus</span> mean 4.00", one_line(client.get(url("anchors"))))
    assert "has changed since" not in one_line(client.get(url("anchors")))

    client.post(url("state") + "?name=S000", {"name": "Renamed", "description": "Aches."})
    assert re.search(
        r"mean 4.00.*Round 2 \(still open\), 2 experts.*has changed since",
        one_line(client.get(url("anchors"))),
    )
    client.post(url("anchors") + "?set=noise-europe-2024", {"reference.Renamed": "Tinnitus"})
    assert "mean 4.00" not in one_line(client.get(url("anchors")))


def test_a_round_needs_anchors(client, owner):
    make_study(status="draft", anchors=[])
    assert "Pick anchors first" in client.post(url("delphi"), {"action": "open"}, follow=True).text


def test_an_expert_s_page_and_the_count_of_ratings_are_of_this_round(client, owner):
    study = make_study(status="draft")
    client.post(url("delphi"), {"names": "E1"})
    link = url("expert", study.experts.get().token)
    client.post(url("delphi"), {"action": "open"})
    for sent, authority in (({}, None), ({"authority": 4}, 4)):
        visit(link).send(**{"rating.S000": 2}, **sent)
        assert client.get(link).context["authority"] == authority
    for action in ("close", "open"):
        client.post(url("delphi"), {"action": action})
    assert client.get(link).context["saved"] is None
    assert [count for _, _, count in client.get(url("delphi")).context["experts"]] == [0]
