import csv
import json
import shlex
import sys
from pathlib import Path

import pytest

from cobra_matcher import InputError, make_venue, match, read_venue, score
from cobra_matcher.cli import main

PAPERS = [
    ("paper", "title", "abstract"),
    ("P1", "Sorting networks of small depth", "We sort integers with comparator networks."),
    ("P2", "Protein folding in living cells", "Chaperones help proteins to fold."),
    ("P3", "Dark matter around dwarf galaxies", ""),
]
PUBLICATIONS = [
    ("reviewer", "title", "abstract"),
    ("A", "A faster way to sort", "Comparators, sorted integers and networks."),
    ("B", "How a protein misfolds", "Folding fails in cells without a chaperone."),
    ("C", "Rotation of a galaxy", "Haloes of dark matter."),
]
MODEL = "Xenova/all-MiniLM-L6-v2"


def folder_of(path, **tables):
    path.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (path / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return path


@pytest.fixture
def venue(tmp_path):
    reviewers = [("reviewer",), ("A",), ("B",), ("C",)]
    return folder_of(tmp_path / "v", papers=PAPERS, publications=PUBLICATIONS, reviewers=reviewers)


def best(found):
    return {paper: max(row, key=row.get) for paper, row in found.scores.items()}


def refusal(*arguments, **keywords):
    with pytest.raises(InputError) as raised:
        score(*arguments, **keywords)
    return raised.value.code


def score_and_match(capsys, *words):
    """Run `score`, and then the match that it prints."""
    assert main(["score", *map(str, words)]) == 0
    command = shlex.split(capsys.readouterr().out.rpartition("run: ")[2])
    assert main(command[1:]) == 0, capsys.readouterr()
    with open(f"{command[-1]}/summary.json", encoding="utf-8") as file:
        return json.load(file)


def test_the_printed_match_runs_and_its_verdict_names_the_source(venue, tmp_path, capsys):
    out = tmp_path / "out dir"
    summary = score_and_match(capsys, "--venue", venue, "--num_reviewers", 1, "--output", out)
    rows = (out / "result/assignments.csv").read_text().splitlines()
    assert [row[:4] for row in rows] == ["P1,A", "P2,B", "P3,C"]
    assert ["TF-IDF" in caveat for caveat in summary["caveats"]] == [True]
    assert summary["to_check"] == []


def test_bids_keep_their_weight_beside_the_scores(venue, tmp_path, capsys):
    folder_of(venue, bids=[("paper", "reviewer", "bid"), ("P1", "B", "yes")])
    settings = {"scores": ["bids.csv"], "weights": [3], "num_reviewers": 1}
    (venue / "venue.json").write_text(json.dumps(settings))
    summary = score_and_match(capsys, "--venue", venue, "--output", tmp_path / "out")
    assert 3 < summary["paper_scores"]["P1"] < 3.2


@pytest.mark.parametrize(
    ("title", "other"),
    [
        (r"On G\"{o}del and $\mathcal{Z}$", "Gödel"),
        (r"\emph{Erd\H{o}s} numbers", "ERDŐS"),
        ("Théorie des catégories", "Les categories"),
        ("深度学习的图像识别", "图像分割方法"),
        ("Квантовые вычисления", "квантовые точки"),
        ("Caf&eacute; <i>walls</i>", "café"),
    ],
)
def test_other_spellings_and_scripts_still_match(tmp_path, title, other):
    decoy = r"\mathcal{Q} \emph{unrelated} <i>thing</i>"
    rows = [("A", decoy), ("B", other)]
    folder = folder_of(tmp_path, papers=[("paper", "title"), ("P1", title)], publications=rows)
    found = score(folder)
    assert (best(found), found.unknown_reviewers) == ({"P1": "B"}, ("A",))


def test_topics_alone_are_enough_even_as_codes(tmp_path):
    papers = [("paper", "topics"), ("P1", "1; C"), ("P2", "2"), ("P3", "Graph theory")]
    reviewers = [("reviewer", "topics"), ("A", "2"), ("B", "I like graphs"), ("D", "c")]
    found = score(folder_of(tmp_path, papers=papers, reviewers=reviewers))
    assert best(found) == {"P1": "D", "P2": "A", "P3": "B"}


def test_her_submissions_describe_an_author_but_never_for_themselves(tmp_path):
    papers = [*PAPERS, ("P4", "Sorting by comparator networks", "")]
    authors = [("P1", "A"), ("P2", "B"), ("P3", "C"), ("P4", "D")]
    found = score(folder_of(tmp_path, papers=papers, authors=authors), top=0)
    assert (best(found)["P1"], best(found)["P4"]) == ("D", "A")
    assert {found.scores[paper][author] for paper, author in authors} == {0.001}


def test_a_preprint_is_no_evidence_and_its_author_is_not_passed_over(venue, tmp_path, capsys):
    folder_of(venue, publications=[*PUBLICATIONS, ("C", "SORTING networks, of small depth.", "")])
    assert best(score(venue))["P1"] == "A"
    words = "--venue", venue, "--num_reviewers", 1, "--output", tmp_path / "out"
    assert [entry["code"] for entry in score_and_match(capsys, *words)["to_check"]] == ["lookalike"]
    folder_of(venue, authors=[("P1", "C")])
    assert score_and_match(capsys, *words)["to_check"] == []


def test_those_with_no_text_are_named_and_everyone_can_be_used(tmp_path):
    papers = [("paper", "title"), *((f"P{i}", f"topic{i % 3}" * (i > 4)) for i in range(120))]
    reviewers = [
        ("reviewer", "topics"),
        *((f"R{i}", f"topic{i % 3}" * (i < 20)) for i in range(60)),
    ]
    found = score(folder_of(tmp_path, papers=papers, reviewers=reviewers), top=5)
    assert set(found.unknown_papers) == {f"P{i}" for i in range(5)}
    assert set(found.unknown_reviewers) == {f"R{i}" for i in range(20, 60)}
    assert sum(map(len, found.scores.values())) < 120 * 60 / 3
    assert set(match(make_venue(found.scores, max_papers_default=6)).audit.loads.values()) == {6}


def test_archives_give_the_same_scores_as_a_table(venue, tmp_path):
    archives = tmp_path / "dataset/archives"
    archives.mkdir(parents=True)
    for who, title, abstract in PUBLICATIONS[1:]:
        note = {"id": "n", "content": {"title": {"value": title}, "abstract": abstract}}
        (archives / f"{who}.jsonl").write_text(f"{json.dumps(note)}\n\n")
    assert score(venue, publications=archives.parent).scores == score(venue).scores
    (archives / "A.jsonl").write_text("[1]")
    assert refusal(venue, publications=archives) == "bad_archive"


@pytest.mark.parametrize(
    ("tables", "code"),
    [
        ({"papers": [("paper", "title"), ("P1", "-")]}, "no_paper_text"),
        ({"publications": [("Z", "Nobody's work")]}, "no_profiles"),
        ({"publications": [("A", "Sorting", " searching", " hashing")]}, "bad_publication"),
    ],
)
def test_input_that_cannot_be_scored(venue, tables, code):
    assert refusal(folder_of(venue, **tables)) == code


def test_only_our_own_scores_are_replaced(venue, tmp_path):
    score(venue, output=tmp_path)
    score(venue, output=tmp_path, top=1)
    (tmp_path / "scores.csv").write_text("P1,A,1\n")
    assert refusal(venue, output=tmp_path) == "users_files"
    assert (tmp_path / "scores.csv").read_text() == "P1,A,1\n"


def test_a_missing_extra_is_named(venue, monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    assert refusal(venue, model=MODEL) == "missing_extra"


def test_a_folder_that_holds_no_model(venue, tmp_path):
    pytest.importorskip("onnxruntime")
    assert refusal(venue, model=tmp_path) == "bad_model"
    for name in ("tokenizer.json", "model.onnx"):
        (tmp_path / name).write_text("{}")
    assert refusal(venue, model=tmp_path) == "bad_model"


@pytest.fixture
def offline_hub(monkeypatch):
    """Tests reach no server, so `.ci/run` downloads the model first."""
    pytest.importorskip("onnxruntime")
    hub = pytest.importorskip("huggingface_hub")
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_OFFLINE", True)
    return hub


def test_a_model_that_cannot_be_had(venue, offline_hub):
    assert refusal(venue, model="nobody/nothing") == "bad_model"


def test_a_model_knows_synonyms_and_embeds_a_text_once(venue, tmp_path, offline_hub):
    if not offline_hub.try_to_load_from_cache(MODEL, "onnx/model.onnx"):
        pytest.skip(f"needs {MODEL} in Hugging Face's cache")
    said, out = [], tmp_path / "out"
    first = score(venue, model=MODEL, output=out)
    folder_of(venue, papers=[*PAPERS, ("P4", "Stars, nebulae and the Milky Way", "")])
    late = score(venue, model=MODEL, output=out, progress=said.append)
    assert best(late) == {"P1": "A", "P2": "B", "P3": "C", "P4": "C"}
    assert late.scores["P1"] == pytest.approx(first.scores["P1"], abs=1e-5)
    assert [line for line in said if "Embedding" in line] == ["Embedding: 0 of 1 new texts"]
    assert "all-MiniLM-L6-v2" in late.caveat


def codes(found):
    return [warning.code for warning in found.warnings]


def test_columns_reach_the_publications_and_not_the_match(venue, tmp_path, capsys):
    expected, out = score(venue).scores, tmp_path / "out"
    (venue / "publications.csv").unlink()
    rows = [(text, "2020", who, title) for who, title, text in PUBLICATIONS[1:]]
    folder_of(venue, works=[("Inhalt", "Jahr", "Wer", "Werk"), *rows])
    columns = {"Wer": "reviewer", "Werk": "title", "Inhalt": "abstract"}
    found = score(venue, publications=venue / "works.csv", columns=columns)
    assert found.scores == expected
    assert [(entry.code, entry.fields["name"]) for entry in found.warnings] == [("unread", "Jahr")]
    words = ["--venue", venue, "--num_reviewers", 1, "--publications", venue / "works.csv"]
    words += ["--columns", "Jahr=ignore", *map("=".join, columns.items()), "--output", out]
    assert score_and_match(capsys, *words)["to_check"] == []
    assert "--columns" not in capsys.readouterr().err


def test_a_form_with_several_publications_in_a_row(venue):
    rows = [("A", "Sorting", "Dwarf galaxies"), ("B", "", "Protein folding")]
    folder_of(venue, publications=[("Your name", "First", "Second"), *rows])
    assert refusal(venue) == "no_publication_text"
    found = score(venue, columns={"First": "title", "Second": "title"})
    assert min(found.scores[p][r] for p, r in (("P1", "A"), ("P2", "B"), ("P3", "A"))) > 0.05


def test_a_title_is_not_taken_for_a_heading(venue):
    folder_of(venue, publications=[*PUBLICATIONS[1:], ("A", "What's in a name?", "On topics.")])
    assert best(score(venue)) == {"P1": "A", "P2": "B", "P3": "C"}


def test_a_bibliography_describes_each_author_who_reviews(venue):
    reviewers = [("reviewer", "name", "email"), ("A", "Ann Ash", ""), ("B", "Bo", "bo@x.example")]
    rows = [("Zed Zulu; ann ash", "Untitled", "proteins"), ("BO@X.example", "Galaxies", "")]
    folder_of(venue, reviewers=reviewers, publications=[("Authors", "Title", "Keywords"), *rows])
    found = score(venue)
    assert (best(found)["P2"], best(found)["P3"], codes(found)) == ("A", "B", ["unknown_papers"])


def test_numbered_topics_may_be_joined_by_commas(tmp_path):
    papers = [("paper", "topics"), ("P1", "1, 3"), ("P2", "2, 4")]
    reviewers = [("reviewer", "topics"), ("A", "4"), ("B", "3, 5")]
    found = score(folder_of(tmp_path, papers=papers, reviewers=reviewers))
    assert (best(found), found.warnings) == ({"P1": "B", "P2": "A"}, ())


def test_the_folders_bids_count_with_their_conflicts(venue, tmp_path, capsys):
    folder_of(venue, bids=[("paper", "reviewer", "bid"), ("P1", "A", "conflict")])
    out = tmp_path / "out"
    summary = score_and_match(capsys, "--venue", venue, "--num_reviewers", 2, "--output", out)
    assert "P1,A" not in (out / "result/assignments.csv").read_text()
    assert summary["to_check"] == []
    assert refusal(venue, weights=[1, 2]) == "weight_count"


@pytest.mark.parametrize("inside", ["", "scored"])
def test_scoring_again_into_the_venue_follows_its_lists(venue, capsys, inside):
    (venue / "reviewers.csv").unlink()
    words = "--venue", venue, "--num_reviewers", 1, "--output", venue / inside
    score_and_match(capsys, *words)
    folder_of(venue, papers=PAPERS[:3], publications=[*PUBLICATIONS, ("D", "Proteins", "")])
    summary = score_and_match(capsys, *words)
    assert (set(summary["paper_scores"]), set(summary["loads"])) == ({"P1", "P2"}, set("ABCD"))
    assert codes(score(venue)) == ["no_reviewer_list"]


@pytest.mark.parametrize("flags", [(), ("--min_papers_default", 2)])
def test_the_printed_maximum_makes_up_for_those_who_take_less(venue, tmp_path, capsys, flags):
    folder_of(venue, max_papers=[("A", 0), ("B", 0)])
    words = "--venue", venue, "--num_reviewers", 1, *flags, "--output", tmp_path / "out"
    assert score_and_match(capsys, *words)["loads"]["C"] == 3


def test_an_imports_caveat_on_bids_gives_way(tmp_path, capsys):
    downloads, venue = Path(__file__).parents[2] / "fixtures/easychair", tmp_path / "v"
    assert main(["import", str(downloads), "--output", str(venue)]) == 0
    caveats = score_and_match(capsys, "--venue", venue, "--output", tmp_path)["caveats"]
    assert [("TF-IDF" in said, "partly" in said) for said in caveats] == [(1, 0), (0, 1)]
    assert read_venue(venue, scores=tmp_path / "scores.csv").caveats == (caveats[0],)
