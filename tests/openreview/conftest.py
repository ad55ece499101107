import csv
import gzip
import os
from dataclasses import dataclass

import pytest

from cobra_matcher import transport
from cobra_matcher.model.messages import Message
from tests.openreview.fake_server import TOKEN, FakeOpenReview
from tests.openreview.fake_venue import VENUE
from tests.refusals import run_main


@dataclass
class Result:
    status: int
    error: Message | None
    out: str
    err: str


def rows(path):
    opener = gzip.open if path.suffix == ".gz" else open
    with opener(path, "rt", newline="", encoding="utf-8") as file:
        return [tuple(row) for row in csv.reader(file)]


@pytest.fixture(autouse=True)
def own_environment(monkeypatch, tmp_path):
    """No login, address or proxy of the developer's applies, and no file lands in the checkout."""
    for name in list(os.environ):
        if name.startswith(("OPENREVIEW_", "CELERY_", "COBRA_", "FLASK_")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(transport, "PAUSES", (0.01, 0.01))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def server():
    fake = FakeOpenReview()
    yield fake
    fake.stop()


@pytest.fixture
def offline(capsys):
    """Run a command."""

    def run(*words):
        capsys.readouterr()
        return Result(*run_main([str(word) for word in words]), *capsys.readouterr())

    return run


@pytest.fixture
def online(server, offline, monkeypatch):
    """Run a command against the fake server, as its chair."""
    monkeypatch.setenv("OPENREVIEW_TOKEN", TOKEN)

    def run(command, *words, venue=VENUE):
        url = server.url + ("/v1" if server.version == 1 else "")
        return offline(command, venue, "--baseurl", url, *words)

    return run
