import pytest

from surveyapp.cli.listening import connections_per_process
from tests.support.needs import need_posix


@pytest.mark.parametrize(
    ("soft", "hard", "raised_to", "connections"),
    [(9000, 9000, None, 8192), (1024, 50_000, 8320, 8192), (1024, 4096, 4096, 3968), (100, 100, 100, 25)],
)
def test_the_limit_on_open_files_is_raised_as_far_as_it_goes(
    monkeypatch, capsys, soft, hard, raised_to, connections
):
    need_posix()
    limits = []
    monkeypatch.setattr("resource.getrlimit", lambda _: (soft, hard))
    monkeypatch.setattr("resource.setrlimit", lambda _, limit: limits.append(limit))
    assert connections_per_process() == connections
    assert limits == [(raised_to, hard)] * bool(raised_to)
    assert ("Raise the hard limit to 8,320" in capsys.readouterr().err) == (connections < 8192)
