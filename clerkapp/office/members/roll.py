"""The membership list for the annual meeting: one line for each member who has service, and their mailing labels."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Printout, cooperative_name
from clerkapp.printing.labels import labels_pdf
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Heading, Listing
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.account import Contact
from clerkapp.rules.members.membership import Membership
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted, folded, listed
from clerkapp.store.members import accounts, memberships

_HEADINGS = (
    *(Heading("Member", 1.3), Heading("Name", 3.4), Heading("Mailing address", 4.4)),
    *(Heading("Accounts", 1.2, True), Heading("Signature", 3)),
)
_HOMES = ("residential", "seasonal")
_SUFFIXES = ("jr", "sr", "ii", "iii", "iv")
_TRADES = frozenset(("farm", "farms", "llc", "inc", "co", "trust", "estate", "rentals", "church"))


class OnTheRoll(NamedTuple):
    member: Membership
    mail: Contact  # on the day of the list
    accounts: int  # that are open
    since: date

    @property
    def names(self) -> str:
        return listed([self.member.contact.name, *self.member.joint_names])

    @property
    def address(self) -> str:
        return " ".join(", ".join(self.mail.mailing_lines[1:]).split())


def _filed_under(name: str, *, is_a_person: bool) -> list[str]:
    """A person goes by the family name, and a business by its first word."""
    words = [word for word in folded(name).replace(".", "").replace(",", " ").split() if word not in _SUFFIXES]
    is_turned = "," in name and words[-1:] == folded(name).replace(".", "").split()[-1:]
    return words if is_turned or not is_a_person or _TRADES.intersection(words) else [*words[-1:], *words[:-1]]


def roll(desk: Desk, day: date) -> list[OnTheRoll]:
    """Those with an account open on this day, by name."""
    with desk.reading() as books:
        theirs, everyone = defaultdict(list), memberships.every(books)
        for account in accounts.load(books):
            theirs[account.member_id].append(account)
    found = [
        OnTheRoll(one, one.mail_on(day), count, min(account.start_date for account in theirs[one.id]))
        for one in everyone
        if (count := sum(account.is_open_on(day) for account in theirs[one.id]))
    ]
    homes = {key for key, own in theirs.items() if any(a.profile.revenue_class in _HOMES for a in own)}
    return sorted(found, key=lambda row: _filed_under(row.member.contact.name, is_a_person=row.member.id in homes))


def _to_print(desk: Desk, day: date) -> tuple[list[OnTheRoll], str]:
    if not (found := roll(desk, day)):
        raise Refusal(f"No member had service on {spoken(day)}.")
    with desk.reading() as books:
        return found, cooperative_name(books)


def print_roll(desk: Desk, day: date) -> Printout:
    found, name = _to_print(desk, day)
    rows = [(one.member.number, one.names, one.address, f"{one.accounts:,}", "") for one in found]
    total = ("Total", counted(len(found), "member"), "", f"{sum(one.accounts for one in found):,}", "")
    pdf = report_pdf(name, "Membership list", f"As of {spoken(day)}", [Listing("Members", _HEADINGS, rows, total)])
    return Printout(f"Membership list {day.isoformat()}", pdf)


def print_labels(desk: Desk, day: date) -> Printout:
    """In ZIP order. Joint members are named under the member."""
    found, name = _to_print(desk, day)
    labels = [
        (one.mail.name, *[listed(joint) for joint in [one.member.joint_names] if joint], *one.mail.mailing_lines[1:])
        for one in sorted(found, key=lambda one: one.mail.mailing_order)
    ]
    title = f"Mailing labels {day.isoformat()}"
    return Printout(title, labels_pdf(title, name, labels))
