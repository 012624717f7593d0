"""A rate study for the board: last year's real use under a proposed version. It posts nothing."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from clerkapp.formats.exports import Sheet
from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Printout, cooperative_name
from clerkapp.office.tariffs.pricing_inputs import load_facts
from clerkapp.office.tariffs.quotes import always, caveat_of, charges_on, last_year
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Chart, Heading, Listing
from clerkapp.rules.billing.bill import Charges
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.money import ZERO, dollars, figure, from_cents, round_to
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Held, Refusal
from clerkapp.rules.tariffs.lines import total_cents
from clerkapp.rules.tariffs.tariff import Version
from clerkapp.rules.wording import counted
from clerkapp.store import settings
from clerkapp.store.members import accounts

_EDGES = (-10, -5, -2, 0, 2, 5, 10, 20)
_BANDS = (
    "Under -10%",
    "-10 to -5%",
    "-5 to -2%",
    "-2 to 0%",
    "0 to 2%",
    "2 to 5%",
    "5 to 10%",
    "10 to 20%",
    "20% and up",
)
_FIGURES = ("kWh", "Present", "Proposed", "Change", "Change, %")
_MOST_AFFECTED = 20


class Effect(NamedTuple):
    kwh: Decimal
    present_cents: int
    proposed_cents: int
    caveat: str = ""

    @property
    def change_cents(self) -> int:
        return self.proposed_cents - self.present_cents

    @property
    def percent(self) -> Decimal:
        return Decimal(self.change_cents) * 100 / abs(self.present_cents or 1)

    @property
    def values(self) -> tuple[Any, ...]:
        return (
            round_to(self.kwh, 0),
            *map(from_cents, (self.present_cents, self.proposed_cents, self.change_cents)),
            round_to(self.percent, 1),
        )

    @property
    def texts(self) -> tuple[str, ...]:
        return (
            figure(round_to(self.kwh, 0)),
            *map(dollars, (self.present_cents, self.proposed_cents, self.change_cents)),
            f"{round_to(self.percent, 1):+}",
        )


def _together(effects: Sequence[Effect]) -> Effect:
    return Effect(
        sum((e.kwh for e in effects), ZERO),
        sum(e.present_cents for e in effects),
        sum(e.proposed_cents for e in effects),
    )


def _before_taxes(priced: Sequence[Charges]) -> int:
    return total_cents(line for charges in priced for line in charges.lines if line.kind != "tax")


def _effects(
    desk: Desk, present: Version, proposed: Version
) -> tuple[list[tuple[Account, Effect]], list[tuple[Account, str]]]:
    day = desk.today
    with desk.reading() as books:
        book, policy = load_rate_book(books), settings.load(books, Policy)
        on_rate = [a for a in accounts.load(books) if a.end_date is None and a.terms_on(day).rate == present.code]
        uses = last_year(books, [account.id for account in on_rate], day)
        facts = load_facts(books, [a for a in on_rate if a.id in uses], book, all_reads=True, also=[proposed])
    books_of = [always(book, [version]) for version in (present, proposed)]
    effects, left_out = [], []
    for own in desk.each("Pricing last year's use", list(facts.values()), every=20):
        periods = uses[own.account.id]
        try:
            now, then = (charges_on(own, periods, one, policy) for one in books_of)
            kwh = sum((use.kwh for use in periods), ZERO)
            effect = Effect(kwh, _before_taxes(now), _before_taxes(then), caveat_of([*now, *then]))
            effects.append((own.account, effect))
        except Held as cause:
            left_out.append((own.account, str(cause)))
    return effects, left_out


def rate_study(desk: Desk, present: Version, proposed: Version) -> Printout:
    """For the open accounts on `present`'s rate. Both sides have the same use and riders."""
    effects, left_out = _effects(desk, present, proposed)
    if not effects:
        raise Refusal(
            f"No account on {present.code} has use in the last year that can be priced. "
            f"{left_out[0][1] if left_out else ''}".strip()
        )
    by_class, bands = defaultdict(list), [0] * len(_BANDS)
    for account, effect in effects:
        by_class[account.profile.revenue_class.capitalize()].append(effect)
        bands[bisect_right(_EDGES, effect.percent)] += 1
    classes = [(name, len(own), _together(own)) for name, own in sorted(by_class.items())]
    every = ("All classes", len(effects), _together([effect for _, effect in effects]))
    ranked = sorted(effects, key=lambda row: (-abs(row[1].change_cents), -abs(row[1].percent)))
    figures = [Heading(title, 6 if title.endswith("%") else 8, True) for title in _FIGURES]
    class_rows = [(name, f"{count:,}", *effect.texts) for name, count, effect in (*classes, every)]
    sections: list[Listing | Chart] = [
        Listing(
            "A year's revenue by class, before taxes",
            [Heading("Class", 12), Heading("Accounts", 6, True), *figures],
            class_rows[:-1],
            class_rows[-1],
        ),
        Chart("How members' bills move: accounts by change", _BANDS, bands),
        Listing(
            "The twenty most affected, in dollars",
            [Heading("Account", 6), Heading("Name", 15), *figures],
            [(a.number, a.contact.name, *e.texts) for a, e in ranked[:_MOST_AFFECTED]],
        ),
    ]
    closing = [
        "Left out, because their use cannot be priced on both: "
        f"{counted(len(left_out), 'account')}. The workbook names them."
    ] * bool(left_out)
    caveats = Counter(effect.caveat for _, effect in effects if effect.caveat)
    closing += [f"For {counted(count, 'account')}: {caveat}" for caveat, count in caveats.items()]
    sheets = [
        Sheet(
            "By class",
            ("Class", "Accounts", *_FIGURES),
            [(name, count, *effect.values) for name, count, effect in (*classes, every)],
        ),
        Sheet("How bills move", ("Change", "Accounts"), list(zip(_BANDS, bands, strict=True))),
        Sheet(
            "Most affected first",
            ("Account", "Name", *_FIGURES),
            [(a.number, a.contact.name, *e.values) for a, e in ranked],
        ),
        Sheet("Left out", ("Account", "Name", "Why"), [(a.number, a.contact.name, why) for a, why in left_out]),
    ]
    with desk.reading() as books:
        name = cooperative_name(books)
    period = (
        f"Last year's use: {present.code} of {spoken(present.effective)} "
        f"against {proposed.code} of {spoken(proposed.effective)}"
    )
    return Printout(
        f"Rate study {proposed.code} {proposed.effective.isoformat()}",
        report_pdf(name, "Rate study", period, sections, closing),
        sheets=sheets,
    )
