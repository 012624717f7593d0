"""What each kind of message says. The office may change any of it but the facts."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.calendar import spoken
from clerkapp.rules.mail.messages import Kind
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed

BLANKS = ("name", "account", "facts", "amount", "cooperative", "phone", "website")
_BLANK = re.compile(r"\{([^{}]*)\}")


class Words(NamedTuple):
    subject: str
    text: str


def _usual(subject: str, opening: str, closing: str = "") -> Words:
    paragraphs = ("Dear {name},", opening, "{facts}", closing, "{cooperative}\n{phone}")
    return Words(subject, "\n\n".join(filter(None, paragraphs)))


USUAL: dict[Kind, Words] = {
    "statement": _usual(
        "Your electric statement, account {account}", "Your statement for account {account} is attached."
    ),
    "correction": _usual(
        "Your corrected statement, account {account}",
        "We have corrected a bill on account {account}. The attached statement shows what changed.",
    ),
    "receipt": _usual("Your receipt, account {account}", "Thank you for your payment. Your receipt is attached."),
    "reminder": _usual(
        "Your electric bill is due soon, account {account}",
        "This is a reminder about account {account}.",
        "If you have already paid, thank you.",
    ),
    "low credit": _usual("Your prepaid credit is low, account {account}", "The credit on account {account} is low."),
    "disconnected": _usual(
        "Your power is off, account {account}", "The credit on account {account} ran out, and its service is off."
    ),
    "ready": _usual(
        "Your power is ready to come back on, account {account}", "The meter of account {account} is ready."
    ),
    "cut-off": _usual(
        "Cut-off notice, account {account}",
        "This is a cut-off notice for account {account}. We are also sending it on paper.",
        "If you cannot pay in full, call us today about a payment agreement.",
    ),
}


@dataclass(frozen=True, slots=True)
class Wording:
    own: dict[Kind, Words] = field(default_factory=dict)

    def of(self, kind: Kind) -> Words:
        return self.own.get(kind, USUAL[kind])


def must_be_whole(words: Words) -> None:
    for name, text in words._asdict().items():
        for blank in (one for one in _BLANK.findall(text) if one not in BLANKS):
            known = listed([f"{{{one}}}" for one in BLANKS])
            raise Refusal(f"{{{blank[:30]}}} is not something that can be filled in; there are {known}", name)
    if "{facts}" not in words.text:
        raise Refusal("it must hold {facts}, where the amounts and dates go", "text")


def filled_in(words: Words, blanks: Mapping[str, str]) -> Words:
    """In one pass, so that a name with braces in it stays a name."""
    subject, text = (_BLANK.sub(lambda found: blanks.get(found[1], found[0]), one) for one in words)
    return Words(" ".join(subject.split()), text.strip())


def _how_it_is_paid(bill: Bill) -> list[str]:
    statement = bill.statement
    if not statement.is_drafted:
        return []
    drawn, day = bill.amount_due_cents - bill.to_send_cents, statement.draft_on or bill.terms.due_date
    if statement.also_drawn_on:
        said = f"Bank drafts on {listed([spoken(one) for one in sorted((statement.also_drawn_on, day))])} pay"
    else:
        said = f"Your bank draft on {spoken(day)} pays"
    rest = f"Please send the other {dollars(bill.to_send_cents)}." if bill.to_send_cents else "Do not send payment."
    return [f"{said} {dollars(drawn)}. {rest}"]


def what_it_asks(bill: Bill) -> str:
    """As its statement has it, a line for each fact."""
    due, schedule = bill.amount_due_cents, bill.statement.schedule
    if due <= 0:
        return f"You have a credit of {dollars(-due)}. Do not pay." if due else "Nothing is due. Do not pay."
    lines = [f"{'Balance now' if bill.statement.corrected_on else 'Amount due'}: {dollars(due)}"]
    if schedule is None:
        return "\n".join([*lines, f"Due date: {spoken(bill.terms.due_date)}", *_how_it_is_paid(bill)])
    lines += [f"Past due: {dollars(schedule.past_due_cents)}"] * bool(schedule.past_due_cents)
    for day, cents in schedule.by_date:
        lines.append(f"Due date: {spoken(day)}" if cents == due else f"Due by {spoken(day)}: {dollars(cents)}")
    if schedule.later_cents:
        when = "on receipt" if bill.statement.is_final else "with your next bill"
        lines.append(f"Due {when}: {dollars(schedule.later_cents)}")
    return "\n".join([*lines, *_how_it_is_paid(bill)])
