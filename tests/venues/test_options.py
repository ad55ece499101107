"""Each option of the schema means the same by every way in, and a bad one is named."""

import inspect
import json
from pathlib import Path

import pytest

from cobra_matcher import match
from cobra_matcher.cli.flags import given_options
from cobra_matcher.cli.invocation import typed_invocation
from cobra_matcher.cli.parser import parse
from cobra_matcher.model.options import SCHEMA, Bound, options_by
from cobra_matcher.venues import find_inputs, make_venue, read_venue
from cobra_matcher.venues.vocabulary import FOLDER_KINDS
from tests.venues.helpers import fill, refusal

# For each type of value: as it is typed, as JSON or Python gives it, and as it is read.
SAMPLES = {
    "path": (["x.csv"], "x.csv", Path("x.csv")),
    "count": (["7"], 7, 7),
    "number": (["0.5"], 0.5, 0.5),
    "bid": (["0.5"], 0.5, 0.5),
    "switch": ([], True, True),
    "text": (["scores"], "scores", "scores"),
    "id": (["12"], 12, "12"),
    "group": (["pc"], "pc", "pc"),
    "encoding": (["gbk"], "gbk", "gbk"),
    "bounds": (["1", "role=senior"], [[1, "role=senior"]], (Bound(1, "role", "senior"),)),
    "limit": (["50%"], 0.5, 0.5),
}


def sample(option):
    words, given, read = SAMPLES[option.takes]
    if option.choices:
        given = read = option.choices[0]
        words = [given]
    if option.shape == "mapping":
        return [f"word={words[0]}"], {"word": given}, {"word": read}
    return words, given, (read,) if option.shape == "list" else read


@pytest.mark.parametrize(
    ("function", "others"),
    [(read_venue, {"folder", "progress"}), (make_venue, {"titles", "names"})],
)
def test_the_signatures_follow_the_schema(function, others):
    parameters = inspect.signature(function).parameters
    assert parameters.keys() - others == set(options_by(function.__name__))
    for name in parameters.keys() - others - {"scores"}:
        # Any default but None would win over a folder.
        allowed = (None, SCHEMA[name].default) if function is make_venue else (None,)
        assert parameters[name].default in allowed


def test_each_table_of_the_schema_has_its_columns():
    tables = {name for name, option in SCHEMA.items() if option.file == "table"}
    assert tables == {kind.name for kind in FOLDER_KINDS}


def test_the_manual_names_every_flag():
    manual = (Path(__file__).parents[2] / "docs/reference/commands.md").read_text(encoding="utf-8")
    assert [name for name in options_by("flag") if f"`--{name}" not in manual] == []


@pytest.mark.parametrize("name", options_by("flag"))
def test_a_flag_a_keyword_and_a_key_agree(tmp_path, monkeypatch, name):
    monkeypatch.chdir(fill(tmp_path))
    words, given, read = sample(SCHEMA[name])
    needed = {"user_group_file": "groups.csv"}
    args = parse(["match", "--venue", ".", f"--{name}", *words, "--seed", "1"])
    fill(tmp_path, venue=json.dumps(needed))
    found = [find_inputs(".", given_options(args)), find_inputs(".", {name: given})]
    fill(tmp_path, venue=json.dumps(needed | {name: given}))
    found.append(find_inputs(".", {}))
    assert [getattr(inputs.options, name) for inputs in found] == [read] * 3
    suggested = typed_invocation(args, Path("a.csv"), []).venue
    assert list(map(str, suggested)) == ["--venue", ".", f"--{name}", *words]
    assert isinstance(suggested[-1], Path) == (SCHEMA[name].takes == "path")


def test_arguments_add_to_the_folder_or_replace_it(tmp_path):
    own = {"drop": ["A"], "distinct": ["lab"], "bid_scores": {"a": 1, "b": 2}, "weights": [2]}
    fill(tmp_path, venue=json.dumps(own | {"probability_limits": 0.5}))
    given = {"drop": ["B"], "distinct": ["city"], "bid_scores": {"b": 3}, "scores": "x.csv"}
    inputs = find_inputs(tmp_path, given | {"probability_limits": 0.75})
    options = inputs.options
    assert (options.drop, options.bid_scores) == (("A", "B"), {"a": 1, "b": 3})
    assert (options.distinct, options.probability_limit, options.weights) == (("city",), 0.75, None)
    assert [(w.code, w.fields["option"]) for w in inputs.warnings] == [
        ("replaced_option", "distinct")
    ]


@pytest.mark.parametrize(
    ("content", "code", "fields"),
    [
        ([], "no_settings", {}),
        ({"format": 2, "scores": 5}, "newer_format", {"format": 2}),
        ({"format": True}, "bad_format", {"format": True}),
        ({"num_reviewer": 2}, "misspelt_option", {"option": "num_reviewers"}),
        ({"coi": "x.csv"}, "unknown_option", {"key": "coi"}),
        ({"no-mutual": True, "no_mutual": True}, "repeated_option", {"option": "no_mutual"}),
        ({"num_reviewers": 2.5}, "bad_option", {"option": "num_reviewers", "value": 2.5}),
        ({"allow_zero_score_assignments": "no"}, "bad_option", {"value": "no"}),
        ({"encoding": "rot13"}, "bad_option", {"option": "encoding"}),
        ({"bid_scores": ["yes"]}, "bad_option", {"option": "bid_scores"}),
        ({"bid_scores": {"yes": "1"}}, "bad_option", {"option": "bid_scores"}),
        ({"bid_scores": {"yes": 1, "yes ": 2}}, "bad_option", {"option": "bid_scores"}),
        ({"scores": "../other.csv"}, "path_outside", {"path": Path("../other.csv")}),
        ({"weights": [1, 2]}, "weight_count", {"weights": 2, "files": 1}),
        ({"user_group": "pc"}, "no_group_file", {}),
    ],
)
def test_a_bad_settings_file(tmp_path, content, code, fields):
    message = refusal(read_venue, fill(tmp_path, venue=json.dumps(content)))
    assert (message.code, {name: message.fields[name] for name in fields}) == (code, fields)


def test_a_bad_option_names_its_file_its_value_and_the_remedy(tmp_path):
    assert refusal(read_venue, fill(tmp_path, venue='{"infer_authors": "names"}')) == (
        f"{tmp_path / 'venue.json'}: infer_authors cannot be 'names'. Use conflicts or scores."
    )


def test_what_a_folder_has_to_check_reaches_the_summary(tmp_path):
    entries = [{"code": "platform", "text": "Tracks may limit who reviews."}]
    settings = {"to_check": entries, "num_reviewers": 1, "max_papers_default": 2}
    venue = read_venue(fill(tmp_path, venue=json.dumps(settings)))
    assert match(venue).to_dict()["to_check"] == entries


def test_an_unknown_key_is_not_dropped_in_silence(tmp_path):
    venue = read_venue(fill(tmp_path, venue='{"colour": 1}'), max_papers_default=1)
    warning = venue.warnings[0]
    assert (warning.code, warning.fields) == ("ignored_option", {"key": "colour"})


@pytest.mark.parametrize(
    ("name", "value", "code"),
    [
        ("scores", "scores.csv", "not_a_table"),
        ("num_reviewers", -1, "bad_option"),
        ("infer_authors", "names", "bad_option"),
    ],
)
def test_a_bad_keyword(name, value, code):
    message = refusal(make_venue, **{"scores": {"P1": {"A": 1}}, name: value})
    assert (message.code, message.fields["option"]) == (code, name)
