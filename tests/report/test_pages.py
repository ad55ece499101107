import html
import re
from dataclasses import replace

import pytest

from cobra_matcher.model.results import Breach, Entry
from cobra_matcher.report import audit_report, compare_report
from tests.report import samples
from tests.report.samples import authorless, blocked, entry, messy, renamed, stable, undecided


def text(page, section=None):
    """What a reader sees, on the whole page or in one section."""
    start = f'<section id="{section}".*?>' if section else "<body>"
    end = "</section>" if section else "</body>"
    body = re.search(f"{start}(.*?){end}", page, re.DOTALL)[1]
    inline = re.sub(r"</?(bdi|b|i|strong|code|a)\b[^>]*>", "", body)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", inline)).split())


def both_pages(audit, **options):
    entries = [entry("TPMS", audit), entry("CoBRAPlus", audit)]
    return audit_report(audit, title="T", **options), compare_report(entries, title="T", **options)


def test_the_page_opens_with_the_verdict_and_shows_who_would_leave():
    page = audit_report(blocked(), title="Spring")
    assert text(page).startswith("Spring Blocked: a group of 5 authors could all get better")
    leaving = text(page, "coalition")
    assert "5 authors could leave with 5 papers" in leaving
    assert "R1 P1 reviewed by R2, R3 1.600 2.000 +25.0%" in leaving
    assert "A larger group, of 10 authors" in leaving


def test_co_authors_of_the_same_papers_share_a_row():
    group = samples.ring(3)
    gains = group.gains | {"R9": group.gains["R1"]}
    audit = blocked(coalition=replace(group, members=tuple(gains), gains=gains))
    leaving = text(audit_report(audit, title="T"), "coalition")
    assert "4 authors could leave with 3 papers" in leaving
    assert "R1, R9 P1 reviewed by R2, R3" in leaving
    assert "more: see" not in leaving


def test_the_largest_group_is_called_so_only_when_proven():
    proven, open_ = (audit_report(blocked(largest_proven=p), title="T") for p in (True, False))
    assert "No larger group could" in text(proven)
    assert "No larger group could" not in text(open_)
    assert "at least 10" in text(open_)


@pytest.mark.parametrize("audit", [undecided(), undecided(alpha_upper=None), authorless()])
def test_without_a_proof_or_a_group_the_page_claims_neither(audit):
    for page in both_pages(audit):
        assert not re.search("stable|blocked|no group would", text(page, "verdict"), re.IGNORECASE)
        assert "Who would leave" not in page


@pytest.mark.parametrize("anonymize", [False, True])
@pytest.mark.parametrize("method", ["conflicts", "scores"])
def test_inferred_authorship_is_said_once_beside_the_verdict(method, anonymize):
    for page in both_pages(stable(authorship=method), anonymize=anonymize):
        assert text(page, "verdict").count(f"Authorship was inferred from {method}") == 1
        assert "inferred" in text(page, "mutual")
    assert not any("inferred" in page for page in both_pages(stable(), anonymize=anonymize))


def test_the_worst_papers_come_lowest_first():
    audit = stable()
    shown = re.findall(r"P\d+", text(audit_report(audit, title="T"), "worst"))
    assert shown == sorted(audit.paper_scores, key=audit.paper_scores.get)[:10]


@pytest.mark.parametrize("audit", [stable(), stable(papers=1), messy()])
def test_histograms_count_everyone_in_the_right_bin(audit):
    spread = text(audit_report(audit, title="T"), "spread").replace("−", "-").replace(",", "")
    bins = set(re.findall(r"(\d+) papers? from (-?\d+\.\d+) to under (-?\d+\.\d+)", spread))
    assert sum(int(papers) for papers, _, _ in bins) == len(audit.paper_scores)
    for papers, low, high in bins:
        inside = [s for s in audit.paper_scores.values() if float(low) <= s < float(high)]
        assert len(inside) == int(papers)
    bins = set(re.findall(r"(\d+) reviewers? with (\d+)(?: to (\d+))? paper", spread))
    assert sum(int(reviewers) for reviewers, _, _ in bins) == len(audit.loads)
    for reviewers, low, high in bins:
        inside = [n for n in audit.loads.values() if int(low) <= n <= int(high or low)]
        assert len(inside) == int(reviewers)


def test_a_large_venue_gives_a_small_page_that_says_what_it_leaves_out():
    size = 25_000
    common = [Breach("short_paper", f"P{i + 1}", None, "Too few.") for i in range(size)]
    audit = blocked(
        size,
        size // 2,
        mutual_pairs=tuple((f"R{i}", f"R{i + 1}") for i in range(1, size)),
        breaches=(*common, Breach("underload", None, "R77", "The only one of its kind.")),
        warnings=tuple(f"Warning {i}: {'x' * 5000}" for i in range(100)),
    )
    single, comparison = both_pages(audit)
    assert len(single.encode()) < 80_000
    assert len(comparison.encode()) < 120_000
    assert "And 12,485 more" in text(single, "coalition")
    assert "Too few reviewers: 25,000" in text(single, "breaches")
    assert "The only one of its kind." in text(single, "breaches")


def test_a_comparison_in_which_all_failed_gives_the_reasons():
    page = compare_report([Entry("MinMax", None, None, "It gave up.")], title="T")
    assert "MinMax No result It gave up." in text(page, "verdict")


def test_text_that_cannot_be_saved_or_would_reorder_the_page_is_replaced():
    page = audit_report(renamed(blocked(), lambda name: f"{name}\ud800\x00\u202e"), title="T")
    assert "R1\ufffd\ufffd\ufffd" in page.encode().decode()


def test_anonymize_leaves_no_id_or_free_text_in_the_source():
    audit = replace(renamed(messy(), "secret-{}".format), warnings=("See secret.csv.",))
    entries = [
        entry("TPMS", audit),
        Entry("secret.csv", audit, None),
        Entry("PR4A", None, None, "secret-P3 has no reviewer."),
    ]
    for render, results in ((audit_report, audit), (compare_report, entries)):
        assert render(results, title="secret").count("secret") > 30
        assert "secret" not in render(results, title="secret", anonymize=True)


def test_aliases_are_consistent_and_do_not_follow_the_ids():
    page = audit_report(blocked(size=9), title="T", anonymize=True)
    row = r"(Person \d+) Paper \d+ reviewed by (Person \d+), (Person \d+)"
    panels = {who: set(panel) for who, *panel in re.findall(row, text(page, "coalition"))}
    # Rows run from R9 down to R1, and each is reviewed by the next two in the ring.
    ring = list(panels)[::-1]
    assert len(ring) == 9
    assert all(panels[who] == {ring[(i + 1) % 9], ring[(i + 2) % 9]} for i, who in enumerate(ring))
    assert ring != sorted(ring)
    assert page == audit_report(blocked(size=9), title="T", anonymize=True)


def test_an_anonymized_comparison_keeps_the_solvers_names():
    page = compare_report(samples.comparison(), title="T", anonymize=True)
    assert "With TPMS and PR4A, a group" in text(page, "verdict")
