"""The committee of an import: who is on it, under which id, and who else may be one of them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from cobra_matcher.model.errors import InputError, count, some
from cobra_matcher.model.messages import Message
from cobra_matcher.platforms.downloads import Record, Remarks
from cobra_matcher.tables import limits, shown
from cobra_matcher.venues.identity import People, caseless_key, share_no_word
from cobra_matcher.venues.vocabulary import squeezed

_ADDRESS = re.compile(r"[^\s@<>,;:*]+@[^\s@<>,;*]+")


@dataclass(frozen=True)
class Person:
    """Someone as one row names her. The numbers are EasyChair's, and never stand for each other."""

    email: str = ""
    name: str = ""
    affiliation: str = ""
    member_number: str = ""
    person_number: str = ""

    def __str__(self) -> str:
        return self.email or f"member {self.member_number} {self.name}".strip()


@dataclass(eq=False)
class Member:
    """A person on the committee. Her id is set once all members are known."""

    person: Person
    roles: dict[str, list[str]] = field(default_factory=dict)  # with her member numbers in each
    tags: tuple[str, ...] = ()
    values: dict[str, str] = field(default_factory=dict)  # of those tags that have one
    topics: list[str] = field(default_factory=list)
    country: str = ""
    other_emails: tuple[str, ...] = ()
    quota: int | None = None
    disabled: bool = False
    attributes: tuple[tuple[str, str], ...] = ()  # from columns that the chair added
    id: str = ""


def email_in(record: Record, text: str, *, needed: bool = True) -> str:
    """The one address in a cell. Where none is needed, other text is no address."""
    found = _ADDRESS.findall(record.id(text, "email")) if text or needed else []
    if len(found) > 1 or (needed and not found):
        raise record.error(
            Message(
                "not_one_email",
                f"{shown(text)} is not one email address. Give each person a row with her address.",
            )
        )
    return found[0] if found else ""


class Committee:
    """All members, of every role. `pool` holds those who are to be matched, by id."""

    def __init__(self, rows: Iterable[Member]) -> None:
        self.members: list[Member] = []
        self.pool: dict[str, Member] = {}
        self.roles: tuple[str, ...] = ()
        self.by_member_number: dict[str, Member] = {}
        self.by_person_number: dict[str, Member] = {}
        self._by_email: defaultdict[str, list[Member]] = defaultdict(list)
        added = [(self._add(row), row) for row in rows]
        for member in self.members:
            email, number = member.person.email, member.person.member_number
            shared = number and len(self._by_email.get(caseless_key(email), ())) != 1
            member.id = f"member-{number}" if shared else email
        for member, row in added:
            for email in row.other_emails:
                self._note_email(member, email)
        self.people = People(
            [
                (member.id, row.person.name, email)
                for member, row in added
                for email in (row.person.email, *row.other_emails)
            ]
        )

    def _add(self, row: Member) -> Member:
        person = row.person
        member = self._same_as(person)
        if member is None:
            member = row
            self.members.append(member)
            if len(self.members) > limits.IDS:
                raise InputError(f"The committee is past the limit of {limits.IDS:,} members.")
        for role, numbers in list(row.roles.items()):
            member.roles[role] = list(dict.fromkeys(member.roles.get(role, []) + numbers))
        member.quota = min((q for q in (member.quota, row.quota) if q is not None), default=None)
        self._note_email(member, person.email)
        if person.member_number:
            self.by_member_number[person.member_number] = member
        if person.person_number:
            self.by_person_number[person.person_number] = member
        return member

    def _note_email(self, member: Member, email: str) -> None:
        if email and member not in (sharing := self._by_email[caseless_key(email)]):
            sharing.append(member)

    def _same_as(self, person: Person) -> Member | None:
        """The member that another row of the committee has already named."""
        known = self.by_member_number.get(person.member_number)
        numbers = {known.person.person_number, person.person_number} - {""} if known else set()
        if len(numbers) > 1 and known is not self.by_person_number.get(person.person_number):
            raise InputError(
                f"The committee gives the member number {person.member_number} to two people, "
                f"with the person numbers {some(sorted(numbers))}. Download it again."
            )
        known = known or self.by_person_number.get(person.person_number)
        return known or next(iter(self._with_email_of(person)), None)

    def choose(self, roles: Sequence[str], usual: Sequence[str], remarks: Remarks) -> None:
        """Fill the pool with those of these roles or tags, or else of the usual role."""
        held = Counter(role for member in self.members for role in member.roles)
        if not held:
            raise InputError("The downloads name no committee member. Add the committee's list.")
        known = {squeezed(name): name for m in self.members for name in (*m.tags, *m.roles)}
        if unknown := [role for role in roles if squeezed(role) not in known]:
            raise InputError(
                Message(
                    "unknown_role",
                    f"Nobody has the role {shown(unknown[0])}. Give --role one of: "
                    f"{some([shown(name) for name in known.values()], 20)}.",
                )
            )
        default = next((role for role in held if squeezed(role) in usual), held.most_common()[0][0])
        self.roles = tuple(known[squeezed(role)] for role in roles) or (default,)
        wanted = set(map(squeezed, self.roles))
        chosen = [m for m in self.members if wanted & set(map(squeezed, (*m.roles, *m.tags)))]
        self.pool = {member.id: member for member in chosen if not member.disabled}
        if not self.pool:
            raise InputError(f"Every account of the role {some(self.roles)} is disabled.")
        taken = set(chosen)
        if rest := Counter(role for m in self.members if m not in taken for role in m.roles):
            remarks.notes.append(
                f"Took the role {' and '.join(map(shown, self.roles))}. Left out "
                f"{some([f'{number:,} of {shown(role)}' for role, number in rest.items()])}. To "
                "match another role, import again with --role and another --output."
            )
        if disabled := [member.id for member in chosen if member.disabled]:
            remarks.notes.append(
                f"Left out {count(len(disabled), 'disabled account')}: {some(disabled)}."
            )

    def numbers(self, member: Member) -> list[str]:
        """Her member numbers in the chosen roles. She has one for each track that she serves."""
        wanted = set(map(squeezed, self.roles))
        return [n for role, own in member.roles.items() if squeezed(role) in wanted for n in own]

    def find(self, person: Person) -> Member | None:
        """The member that a bid, a conflict or an assignment is about."""
        if person.member_number:
            return self.by_member_number.get(person.member_number)
        return next(iter(self._by_email.get(caseless_key(person.email), ())), None)

    def same_person(self, author: Person) -> list[Member]:
        """The members who are this author, by person number or by email."""
        numbered = self.by_person_number.get(author.person_number)
        return self._with_email_of(author) + ([numbered] if numbered else [])

    def _with_email_of(self, person: Person) -> list[Member]:
        """EasyChair lets two people share an address. Their numbers and names tell them apart."""

        def is_another(other: Person) -> bool:
            numbers = {person.person_number, other.person_number} - {""}
            return len(numbers) > 1 and share_no_word(person.name, other.name)

        sharing = self._by_email.get(caseless_key(person.email), ())
        return [member for member in sharing if not is_another(member.person)]
