import json

import pytest

from tests.openreview.conftest import rows


def scores(folder):
    return {(paper, reviewer): float(x) for paper, reviewer, x in rows(folder / "scores.csv")}


def settings(folder):
    return json.loads((folder / "venue.json").read_text())


def audit(offline, folder):
    result = offline("audit", "--venue", folder, "--output", folder.parent / "out")
    assert result.status == 0, result.err
    return json.loads((folder.parent / "out" / "audit.json").read_text())


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "venue"
