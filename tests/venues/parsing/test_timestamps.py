"""Of two answers to a form the later counts, however the sheet is sorted."""

import pytest

from tests.venues.helpers import plain
from tests.venues.test_never_lost import ANN, BOB, read


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("early", "late"),
    [
        ("11/3/2026 9:00:01", "11/3/2026 10:00:01"),
        ("30.10.2026 09:00:01", "02.11.2026 08:00:01"),
        ("10/30/2026 9:00:01", "11/2/2026 8:00:01"),
        ("2026/11/03 12:10:01 AM GMT+1", "2026/11/03 1:00:01 PM GMT+1"),
    ],
)
def test_the_later_answer_counts(tmp_path, early, late, step):
    def form(header, first, second):
        rows = [f"{early},{ANN},{first}", f"{late},{ANN},{second}"][::step]
        return " / ".join([f"Timestamp,Email Address,{header}", *rows, f"{late},{BOB},{first}"])

    files = {
        "scores.csv": form("Your bids [11. Sorting],Your bids [12. Ranking]", "Yes,Yes", "No,"),
        "reviewers.csv": form("max papers", 5, 1),
    }
    venue = read(tmp_path, files)
    assert [plain(venue)["scores"][paper, ANN] for paper in ("11", "12")] == [-1, 1]
    assert venue.maximums.tolist() == [1, 5]
