import re
from dataclasses import replace

import pytest

from cobra_matcher.model.results import Breach, Entry
from cobra_matcher.report.commands import Invocation
from cobra_matcher.report.pages import assignment_report
from tests.report import samples
from tests.report.rendering import audit_page, compare_page, subject, text
from tests.report.samples import authorless, blocked, entry, messy, renamed, stable, undecided


def both_pages(audit, **options):
    entries = [entry("TPMS", audit), entry("CoBRAPlus", audit)]
    return audit_page(audit, **options), compare_page(entries, **options)


def test_the_page_opens_with_three_answers():
    first = text(audit_page(blocked(), title="Spring"))
    order = [
        "Spring Can I use this assignment? It is valid, but some authors would gain by leaving",
        "How large is any problem? Large. Blocked: a group of 5 authors could all get better",
        "What do I do next?",
        "cobra-matcher match VENUE_FLAGS --keep FILE --max_changes 20 --output revised",
    ]
    assert [first.index(part) for part in order] == sorted(first.index(part) for part in order)


def test_a_coalition_is_shown_before_and_after_with_titles_and_names():
    page = audit_page(blocked(), titles={"P1": "On Owls"}, names={"R1": "Ann", "R4": "Di"})
    leaving = text(page, "coalition")
    assert "5 authors could leave with 5 papers" in leaving
    assert (
        "Ann R1 1.600 → 2.000 +25.0% P1 On Owls Reviewers now R3 0.500 Di R4 0.500 "
        "After leaving R2 0.500 R3 0.500"
    ) in leaving
    assert "The largest group found has 10 authors" in leaving
    assert "about another group" not in leaving


def test_a_small_coalition_is_preferred_and_set_beside_the_verdicts():
    leaving = text(audit_page(blocked(size=9, small_coalition=samples.ring(3, 1.02))), "coalition")
    assert "3 authors could leave with 3 papers" in leaving
    assert "about another group, of 9 authors" in leaving
    assert "gain in it is +2.0%." in leaving
    assert "where the smallest gain is +25.0%." in leaving


def test_co_authors_of_the_same_papers_share_a_row():
    group = samples.ring(3)
    gains = group.gains | {"R9": group.gains["R1"]}
    audit = blocked(coalition=replace(group, members=tuple(gains), gains=gains))
    leaving = text(audit_page(audit), "coalition")
    assert "4 authors could leave with 3 papers" in leaving
    assert "R1; R9 1.600 → 2.000" in leaving
    assert "more: see" not in leaving


def test_the_largest_group_is_called_so_only_when_proven():
    proven, open_ = (audit_page(blocked(largest_proven=p)) for p in (True, False))
    assert "there is no larger group" in text(proven)
    assert "there is no larger group" not in text(open_)
    assert "may be larger groups" in text(open_)


@pytest.mark.parametrize("audit", [undecided(), undecided(alpha_upper=None), authorless()])
def test_without_a_proof_or_a_group_the_page_claims_neither(audit):
    for page in both_pages(audit):
        assert not re.search("Stable|Blocked|[Nn]o group (would|has)", text(page, "verdict"))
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
    shown = re.findall(r"P\d+", text(audit_page(audit), "worst"))
    assert shown == sorted(audit.paper_scores, key=audit.paper_scores.get)[:10]


@pytest.mark.parametrize("audit", [stable(), stable(papers=1, mutual_pairs=()), messy()])
def test_histograms_count_everyone_in_the_right_bin(audit):
    spread = text(audit_page(audit), "spread").replace("−", "-").replace(",", "")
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
    assert "And 12,490 more" in text(single, "coalition")
    assert "Too few reviewers: 25,000" in text(single, "breaches")
    assert "The only one of its kind." in text(single, "breaches")


def test_a_comparison_gives_a_failed_solvers_reason():
    page = compare_page([entry("TPMS", stable()), Entry("MinMax", None, None, "It gave up.")])
    assert "MinMax No result It gave up." in text(page, "verdict")


@pytest.mark.parametrize("anonymize", [False, True])
def test_a_caveat_stands_beside_every_verdict(anonymize):
    for page in both_pages(stable(caveats=("Nothing was free to change.",)), anonymize=anonymize):
        assert text(page, "verdict").count("Nothing was free to change.") == 1
    entries = [entry("TPMS", stable()), entry("CoBRA", stable(caveats=("Only here.",)))]
    assert "would gain. Only here." in text(compare_page(entries, anonymize=anonymize), "verdict")


def test_a_warning_about_one_of_several_assignments_names_it():
    entries = [
        entry("TPMS", stable(warnings=("All.",))),
        entry("CoBRA", stable(warnings=("All.", "One."))),
    ]
    assert text(compare_page(entries), "warnings") == "Warnings All. CoBRA: One."


def test_an_upper_bound_on_the_best_total_is_called_so():
    ruled = {"rules": ("no mutual pairs",), "best_total_score": 90, "rule_free_total_score": 100}
    exact, bounded = (audit_page(stable(**ruled, best_total_exact=e)) for e in (True, False))
    assert "and 90.00 with them. So the rules cost 10.00% of" in text(exact, "rules")
    assert "at most 90.00 with them. So the rules cost at least 10.00%" in text(bounded, "rules")
    assert "at least 99.80%" in text(bounded)
    assert "at least 99.80%" not in text(exact)


def test_an_invalid_assignment_is_not_called_stable():
    audit = stable(breaches=(Breach("conflict", "P1", "R1", "The pair is a conflict."),))
    for page in both_pages(audit):
        assert "Not valid" in text(page, "verdict")
        assert "stable" not in text(page, "verdict").lower().replace("stability", "")
        assert "Stable" not in text(page)


def test_a_small_venue_is_shown_whole_and_no_panel_is_cut():
    shown = subject(stable())
    panel = [f"R{n}" for n in range(2, 14)]
    shown = replace(shown, assignment={**shown.assignment, "P1": panel})
    audit = replace(shown.audit, paper_scores={**shown.audit.paper_scores, "P1": 0.0})
    page = assignment_report(replace(shown, audit=audit), Invocation(), title="T")
    whole = text(page, "assignment")
    assert re.findall(r"P\d+", whole) == [f"P{n + 1}" for n in range(len(audit.paper_scores))]
    for section in (whole, text(page, "worst")):
        assert {*re.findall(r"R\d+", re.search(r"P1 (.*?) P\d", section)[1])} == {*panel}
    assert 'id="assignment"' not in audit_page(stable(papers=101))


def test_what_was_not_used_has_no_section():
    assert not re.search(
        'id="(rules|lottery|changes|breaches|upload|communities)"', audit_page(stable())
    )


def test_text_that_cannot_be_saved_or_would_reorder_the_page_is_replaced():
    page = audit_page(renamed(blocked(), lambda name: f"{name}\ud800\x00\u202e"))
    assert "R1\ufffd\ufffd\ufffd" in page.encode().decode()


def test_anonymize_leaves_no_id_or_free_text_in_the_source():
    audit = replace(renamed(messy(), "secret-{}".format), warnings=("See secret.csv.",))
    entries = [
        entry("TPMS", audit),
        Entry("secret.csv", audit, None),
        Entry("PR4A", None, None, "secret-P3 has no reviewer."),
    ]
    for render, results in ((audit_page, audit), (compare_page, entries)):
        assert render(results, title="secret").count("secret") > 30
        assert "secret" not in render(results, title="secret", anonymize=True)


def test_aliases_are_consistent_and_do_not_follow_the_ids():
    page = audit_page(blocked(size=9), anonymize=True)
    row = r"(Person \d+) [\d.]+ → .*? After leaving (Person \d+) [\d.]+ (Person \d+)"
    panels = {who: set(panel) for who, *panel in re.findall(row, text(page, "coalition"))}
    # Rows run from R9 down to R1, and each is reviewed by the next two in the ring.
    ring = list(panels)[::-1]
    assert len(ring) == 9
    assert all(panels[who] == {ring[(i + 1) % 9], ring[(i + 2) % 9]} for i, who in enumerate(ring))
    assert ring != sorted(ring)
    assert page == audit_page(blocked(size=9), anonymize=True)


def test_an_anonymized_comparison_keeps_the_solvers_names():
    page = compare_page(samples.comparison(), anonymize=True)
    assert "With TPMS and PR4A, a group" in text(page, "verdict")
