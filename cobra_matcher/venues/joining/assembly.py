"""Join checked tables into a venue."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from cobra_matcher.model.arrays import Floats, Groups, Ints, contains, ints, union, where
from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.limits import Limits
from cobra_matcher.model.messages import Message, Setting
from cobra_matcher.model.options import EVEN_LOADS, Options
from cobra_matcher.model.scores import SCALE, SparseScores, to_units
from cobra_matcher.model.venue import Bar, Venue
from cobra_matcher.tables import shown
from cobra_matcher.venues.joining.bars import Bars, paper_tracks
from cobra_matcher.venues.joining.conflicts import (
    authored_pairs,
    bar_alike_authors,
    bar_self_pairs,
    check_outside_authors,
    constrained_pairs,
    doubt_namesakes,
    doubt_twins,
    doubt_unlisted,
    infer_authors,
)
from cobra_matcher.venues.joining.keys import keyed, merged, pair_keys, sorted_with_order
from cobra_matcher.venues.joining.named_conflicts import NamedConflicts
from cobra_matcher.venues.joining.people import Cast, Doubts
from cobra_matcher.venues.joining.pins import earlier_conflicts, usual_demands, with_pins
from cobra_matcher.venues.joining.roster import Roster
from cobra_matcher.venues.joining.rules import (
    ListedBound,
    bent_rule_warnings,
    doubt_values,
    gathered_attributes,
    listed_rules,
    make_rules,
    with_exceptions,
)
from cobra_matcher.venues.parsing.table import FIRST_FLAGS, Table
from cobra_matcher.venues.vocabulary import (
    ABSTRACTS,
    ATTRIBUTES,
    AUTHORS,
    DEMANDS,
    LIMITS,
    MAX_PAPERS,
    MIN_PAPERS,
    NAMES,
    NOUNS,
    PAPER,
    PAPER_TOPICS,
    PAPERS,
    REASONS,
    REVIEWER,
    REVIEWER_TOPICS,
    REVIEWERS,
    SCORES,
    TITLES,
    Kind,
)


def build_venue(
    tables: Sequence[Table],
    options: Options,
    bounds: Sequence[ListedBound] = (),
    notes: Iterable[str] = (),
) -> Venue:
    """The venue that these tables describe. Ids are sorted, so the order of rows never counts."""
    warnings = [*notes, *(warning for table in tables for warning in table.warnings)]
    roster = Roster(tables, options, warnings)
    papers, reviewers = roster.ids
    cast, doubts = Cast(roster), Doubts(options.different)
    bars = Bars(roster, cast, doubts, warnings)
    named = NamedConflicts(roster, cast, bars, doubts)
    conflicts, forced = constrained_pairs(roster, named, doubts)
    named.finish(conflicts, warnings)
    authored, doubtful = authored_pairs(roster, warnings)
    if cast.authors and not (len(authored) or options.no_reviewing_authors):
        check_outside_authors(roster, cast, bars, doubts, warnings)
    bar_alike_authors(roster, cast, bars, doubts)
    doubt_twins(roster, doubts, warnings)
    if not options.platform:  # there, each member has one account
        doubt_namesakes(roster, cast, (conflicts, authored, doubtful), bars, doubts)
        doubt_unlisted(roster, (conflicts, authored, doubtful), bars, doubts)
    attributes = gathered_attributes(row for table in roster.of(ATTRIBUTES) for row in table.rows())
    bars.add_by_attributes(options, attributes)
    titles, names = _labels(roster, TITLES, PAPER), _labels(roster, NAMES, REVIEWER)
    bar_self_pairs(roster, (titles, names), union(conflicts, authored), bars, doubts)
    precautions = bars.pairs(doubtful)
    if len(earlier := earlier_conflicts(roster, (conflicts, precautions, authored), warnings)):
        precautions = union(precautions, earlier)
    _refuse_barred_forced(roster, forced, (authored, conflicts, precautions), bars.found)

    rules = make_rules(options, attributes, reviewers, warnings)
    doubt_values(options, attributes, reviewers, doubts)
    listed = listed_rules(bounds, roster.directories[REVIEWER], reviewers, warnings)
    unread = [entry for table in tables for entry in table.to_check]
    is_given = any(table.standing == "firm" for table in roster.of(AUTHORS))
    bids = [table for table in roster.of(SCORES) if table.holds == "bids"]
    unwilling = union(ints(), *(pair_keys(t, roster.positions, t.values < 0) for t in bids))
    zeros = options.allow_zero_score_assignments
    venue = Venue(
        papers=tuple(papers),
        reviewers=tuple(reviewers),
        scores=_scores(roster, options.weights, warnings),
        demands=_counts(roster, DEMANDS, usual_demands(roster, options), warnings),
        minimums=_counts(roster, MIN_PAPERS, options.min_papers_default, warnings),
        maximums=_counts(roster, MAX_PAPERS, options.max_papers_default, warnings),
        even_minimums=_with_even_load(roster, MIN_PAPERS, options),
        even_maximums=_with_even_load(roster, MAX_PAPERS, options),
        default_minimums=_by_default(roster, MIN_PAPERS),
        default_maximums=_by_default(roster, MAX_PAPERS),
        conflicts=conflicts,
        forced=forced,
        authored=authored,
        allow_zeros=len(unwilling) > 0 if zeros is None else zeros,  # a blank bid beats a no
        unwilling=unwilling,
        authorship="given" if is_given or options.no_reviewing_authors else "none",
        rules=replace(rules, panel=with_exceptions((*rules.panel, *listed), options, papers)),
        limits=_limits(roster, options, warnings),
        bars=tuple(bars.found),
        reasons=_reasons(roster),
        relax=frozenset(options.relax),
        attributes=attributes,
        titles=titles,
        names=names,
        dropped_titles=_labels(roster, TITLES, PAPER, dropped=True),
        dropped_names=_labels(roster, NAMES, REVIEWER, dropped=True),
        emails=cast.addresses(),
        abstracts=_labels(roster, ABSTRACTS, PAPER),
        paper_tracks=paper_tracks(roster, options),
        paper_topics=_topics(roster, PAPER_TOPICS, PAPER),
        reviewer_topics=_topics(roster, REVIEWER_TOPICS, REVIEWER),
        caveats=options.caveats,
        to_check=tuple(dict.fromkeys([*options.to_check, *unread, *doubts.entries])),
        warnings=tuple(dict.fromkeys([*warnings, *doubts.entries])),
    )
    venue = with_pins(venue, roster, options.decided, precautions)
    if options.infer_authors or not (venue.authorship == "given" or options.authors_unknown):
        bare = replace(venue, authored=ints(), authorship="none")
        venue = infer_authors(bare, options.infer_authors or "conflicts")
        # A guess made on request must not hand real authors their own papers.
        precautions = union(precautions, authored)
    if len(precautions):  # they come last, so that no author is inferred from one
        venue = replace(venue, conflicts=union(conflicts, precautions))
    bent = bent_rule_warnings(venue)
    return replace(venue, warnings=(*venue.warnings, *bent)) if bent else venue


def _refuse_barred_forced(
    roster: Roster, forced: Ints, barred: Sequence[Ints], bars: Sequence[Bar]
) -> None:
    """`barred` has the authors' pairs first, and then the conflicts."""
    for at, pairs in enumerate(barred):
        if len(clashes := forced[contains(pairs, forced)]):
            names, first = roster.pair_names(clashes), divmod(clashes[0], len(roster.ids[REVIEWER]))
            causes = [f" In {names[0]}, {bar.cause}." for bar in bars if bar.holds(*first)]
            raise InputError(
                Message(
                    "forced_and_barred",
                    f"A forced pair is also {'a conflict' if at else 'a self-review'}: "
                    f"{some(names)}.{''.join(causes[:1])} Remove the row that forces it, which has "
                    "a 1 in the constraints.",
                    pairs=names,
                )
            )


def _counts(
    roster: Roster, kind: Kind, default: int | list[int] | None, warnings: list[str]
) -> Ints:
    """A count for each paper or reviewer."""
    side = PAPER if kind is DEMANDS else REVIEWER
    counts = ints(np.full(len(roster.ids[side]), -1 if default is None else default))
    columns = [table for table in roster.of(kind) if ", column " in table.source]
    own = [table for table in roster.of(kind) if ", column " not in table.source]
    for tables in (columns, own):  # a table of counts wins over a column in another table
        keys, values = merged(tables, [roster.positions[side]])
        counts[keys] = values
    _warn_of_unknown(roster, kind, warnings)
    if lacking := [roster.ids[side][i] for i in where(counts < 0)]:
        raise InputError(
            Message(
                "no_maximum",
                f"No maximum load is set for {some(lacking, 3)}. Give ",
                Setting("max_papers_default"),
                ", the most papers that a reviewer may get.",
                reviewers=lacking,
            )
        )
    return counts


def _with_even_load(roster: Roster, kind: Kind, options: Options) -> Ints:
    """The reviewers who have this limit by a default that is still as an import chose it."""
    name, chosen = f"{kind.name}_default", (options.platform or {}).get(EVEN_LOADS)
    if not isinstance(chosen, dict) or chosen.get(name, -1) != getattr(options, name):
        return ints()
    return _by_default(roster, kind)


def _by_default(roster: Roster, kind: Kind) -> Ints:
    """The reviewers who have no such limit of their own."""
    own = roster.dropped[REVIEWER].union(*(table.ids(REVIEWER) for table in roster.of(kind)))
    return where(np.array([reviewer not in own for reviewer in roster.ids[REVIEWER]]))


def _limits(roster: Roster, options: Options, warnings: list[str]) -> Limits:
    _warn_of_unknown(roster, LIMITS, warnings)
    return Limits(options.probability_limit, *merged(roster.of(LIMITS), roster.positions))


def _warn_of_unknown(roster: Roster, kind: Kind, warnings: list[str]) -> None:
    for table in roster.of(kind):
        for side, noun in enumerate(NOUNS):
            known = roster.directories[side].ids | roster.dropped[side]
            if unknown := sorted({*table.ids(side)} - known):
                warnings.append(
                    f"Ignored {count(len(unknown), noun)} in {table.source} that the venue lacks: "
                    f"{some(unknown)}. Check the spelling, or add scores for them."
                )


def _labels(roster: Roster, kind: Kind, side: int, *, dropped: bool = False) -> dict[str, str]:
    """The first table wins: a name in two columns is also read with its halves swapped."""
    rows = (row for table in reversed(roster.of(kind)) for row in sorted(table.rows()))
    known = roster.dropped[side] if dropped else roster.positions[side]
    lists = (table for table in roster.of(PAPERS, REVIEWERS) if table.ids_are_labels)
    own = ((name, name) for table in lists for name in table.ids(side))
    return {name: label for name, label in (*own, *rows) if label and name in known}


def _reasons(roster: Roster) -> dict[str, Ints]:
    """Each reason that a table of conflicts states, as a clause, and its pairs."""
    found: dict[str, Ints] = {}
    for table in roster.of(REASONS):
        papers, reviewers = (
            table.texts[side].where(known.__contains__)
            for side, known in enumerate(roster.positions)
        )
        rows = table.only(papers & reviewers)
        keys, texts = (
            pair_keys(replace(rows, texts=rows.texts[:2]), roster.positions),
            rows.texts[2],
        )
        pairs = Groups(ints(texts.codes), keys, len(texts.texts))
        for code, text in enumerate(texts.texts):
            cause = f"the list of conflicts says {shown(text)}"
            found[cause] = union(found.get(cause, ints()), pairs[code])
    return found


def _topics(roster: Roster, kind: Kind, side: int) -> dict[str, tuple[str, ...]]:
    found: dict[str, set[str]] = {}
    spelt: dict[str, str] = {}  # one spelling for each, whatever its case
    for name, cell in sorted(row for table in roster.of(kind) for row in table.rows()):
        if name in roster.positions[side]:
            topics = filter(None, map(str.strip, cell.split(";")))
            found.setdefault(name, set()).update(spelt.setdefault(t.casefold(), t) for t in topics)
    return {name: tuple(sorted(found[name])) for name in sorted(found)}


def _warn_of_sums(
    tables: Sequence[Table], parts: Sequence[tuple[Ints, Floats]], warnings: list[str]
) -> None:
    """Where a later run scores a pair again, that may be meant as a correction."""
    for old, new in permutations(range(len(tables)), 2):
        if tables[new].rank <= max(tables[old].rank, FIRST_FLAGS):
            continue
        (keys, values), (again, _) = parts[old], parts[new]
        if both := int(contains(union(keys[values != 0]), again).sum()):
            earlier, later = tables[old].source, tables[new].source
            text = (
                f"{later} and {earlier} both score {count(both, 'pair')}, and those scores are "
                f"added up. To correct a score instead, edit it in {earlier} alone."
            )
            warnings.append(Message("scores_summed", text, pairs=both))


def _scores(roster: Roster, weights: Sequence[float] | None, warnings: list[str]) -> SparseScores:
    scored = roster.of(SCORES)
    parts = [keyed(table, roster.positions) for table in scored]
    _warn_of_sums(scored, parts, warnings)
    with np.errstate(over="ignore", invalid="ignore"):  # to_units refuses what overflows
        weighted = zip(parts, weights or [1.0] * len(parts), strict=True)
        parts = [(keys, values if w == 1 else values * w) for (keys, values), w in weighted]
        keys, values = parts[0]
        sizes = values  # of the greatest part, as scores that cancel are no loss
        if len(parts) > 1 and any(len(part[0]) for part in parts):
            keys, order = sorted_with_order(np.concatenate([part[0] for part in parts]))
            starts = where(np.diff(keys, prepend=-1) > 0)
            values = np.concatenate([part[1] for part in parts])[order]
            sizes = np.maximum.reduceat(np.abs(values), starts)
            keys, values = keys[starts], np.add.reduceat(values, starts)
    units = to_units(values)
    of_zeros = np.abs(sizes[units == 0])
    if lost := np.count_nonzero((of_zeros > 0) & (of_zeros < 1 / SCALE)):
        warnings.append(
            Message(
                "tiny_scores",
                f"Scores count to six decimals, which turns {count(int(lost), 'score')} into 0.",
                Message(
                    "scale_up",
                    " If such small scores matter, scale them up with ",
                    Setting("weights"),
                    ".",
                ),
            )
        )
    return SparseScores(keys, units, (len(roster.ids[PAPER]), len(roster.ids[REVIEWER])))
