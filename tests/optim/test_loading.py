import subprocess
import sys


def test_a_match_that_peeling_settles_loads_neither_highs_nor_cp_sat():
    code = (
        "import sys; from cobra_matcher import make_venue, match; "
        "scores, authors = {'P': {'B': 1}, 'Q': {'A': 1}}, {'P': ['A'], 'Q': ['B']}; "
        "venue = make_venue(scores, authors=authors, num_reviewers=1, max_papers_default=1); "
        "print(match(venue).audit.verdict, *{'highspy', 'ortools.sat'} & {*sys.modules})"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["stable"]
