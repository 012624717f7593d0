"""What capital prints: an act's register, an estate's worksheet, a member's capital, letters and checks."""

from collections.abc import Collection, Sequence
from decimal import Decimal

from clerkapp.office.capital.capital_standing import capital_of
from clerkapp.office.capital.proposals import Proposal, lines_of
from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Printout, cooperative_name, stationery
from clerkapp.printing.capital.check import draw_check
from clerkapp.printing.letters import draw_letter_to
from clerkapp.printing.pen import Pen
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Heading, Listing, fitted
from clerkapp.rules.calendar import slashed, spoken
from clerkapp.rules.capital.acts import Act, notice_of, of_year
from clerkapp.rules.capital.checks import STATUSES, Voucher
from clerkapp.rules.capital.shares import years_early
from clerkapp.rules.money import dollars, figure
from clerkapp.rules.refusal import Refusal
from clerkapp.store.capital import capital_checks, capital_ledger
from clerkapp.store.members import memberships


def _listing(title: str, headings: str, rows: Sequence[Sequence[str | int]], *, has_total: bool = True) -> Listing:
    """A number is cents. A heading that starts with ">" is of figures, and one with "*" takes the spare room."""
    names = headings.split("|")
    sums = [
        sum(cents for cents in column if isinstance(cents, int)) if isinstance(column[0], int) else ""
        for column in zip(*rows, strict=True)
    ]
    total = ["Total", *sums[1:]] if has_total and rows else []
    texts = [[dollars(one) if isinstance(one, int) else one for one in row] for row in (*rows, total)]
    heads = [Heading(name.lstrip(">*"), 0, name.startswith(">")) for name in names]
    return Listing(
        title, fitted(heads, [row for row in texts if row], [name[0] == "*" for name in names]), texts[:-1], texts[-1]
    )


def _worksheet(proposal: Proposal) -> tuple[Listing, list[str]]:
    act, rows = proposal.act, list[Sequence[str | int]]()
    rate, cycle = act.rate or Decimal(0), act.cycle or 0
    for one in proposal.changes:
        early = years_early(one.year, cycle, act.date.year)
        divisor = f"{(1 + rate / 100) ** early:.6f}"
        when = (of_year(one.year, one.pool), one.retired_cents, str(one.year + cycle), str(early))
        rows.append((*when, divisor, one.basis_cents, one.retired_cents - one.basis_cents))
    words = (
        f"Each year's capital would be paid {cycle} years after that year. It is paid in {act.date.year} instead, "
        f"so it is divided by {figure(1 + rate / 100)} once for each year that it is early, which is {figure(rate)}% "
        "a year, and rounded to the cent. The divisors are shown to six places. "
        "The discount stays with the cooperative."
    )
    return _listing("", "*Year|>Balance|>Would be paid in|>Years early|>Divided by|>Paid now|>Discount", rows), [words]


def _members(proposal: Proposal) -> Listing:
    lines = lines_of(proposal)
    if proposal.payouts:
        headings = "Member|*Name|>Retired|>Write-offs|>Closed accounts|>Bills|>Checks"
        return _listing("By member", headings, [(*one.holder, one.cents, *one.payout[1:]) for one in lines])
    if proposal.act.kind == "allocation":
        return _listing(
            "By member", "Member|*Name|>Patronage|>Share", [(*o.holder, o.basis_cents, o.cents) for o in lines]
        )
    return _listing("By member", "Member|*Name|>Capital", [(*one.holder, one.cents) for one in lines])


def print_act(desk: Desk, proposal: Proposal) -> Printout:
    """For an estate it is the executor's worksheet."""
    with desk.reading() as books:
        name = cooperative_name(books)
    act = proposal.act
    table, words = _worksheet(proposal) if act.kind == "estate" else (_members(proposal), [])
    state = "A preview, not posted" if not act.id else f"Approved by {act.approver or act.entered_by}"
    period = f"{spoken(act.date)}. {state if act.stands else f'Undone: {act.undone_why}'}"
    listings = [table, _listing("In all", "*What|>Amount", proposal.totals, has_total=False)]
    listings = listings if act.kind == "estate" else listings[::-1]
    pdf = report_pdf(name, act.title, period, listings, words, lambda page: desk.step(f"Laying out page {page:,}"))
    return Printout(act.title, pdf)


def print_capital(desk: Desk, member_id: int) -> Printout:
    with desk.reading() as books:
        name, member, own = cooperative_name(books), memberships.one(books, member_id), capital_of(books, member_id)
    if not own.acts:
        raise Refusal("This member has had no capital.")
    years = [(of_year(y.year, y.pool), y.allocated_cents, y.retired_cents, y.balance_cents) for y in own.years]
    events = [
        (
            slashed(one.act.date),
            "From our earlier records" if one.act.kind == "brought" else one.act.title,
            one.change_cents,
        )
        for one in own.acts
        if one.act.stands
    ]
    checks = [
        (slashed(c.date), str(c.number or ""), STATUSES[c.status], c.cents) for c in own.checks if c.status != "void"
    ]
    listings = [
        _listing("By year", "*Year|>Allocated|>Retired|>Balance", years),
        _listing("What changed it", "Date|*What|>Amount", events),
        _listing("Checks", "Date|Check|*Status|>Amount", checks, has_total=False),
    ]
    words = ["Capital is paid when the board retires its year. Until then it earns no interest, and pays no bill."]
    words += [f"{dollars(own.gathered_cents)} is retired, and waits to go on a check."] * bool(own.gathered_cents)
    period = f"Member {member.number}, {member.contact.name}, as of {spoken(desk.today)}"
    pdf = report_pdf(name, "Capital credits", period, [one for one in listings if one.rows], words)
    return Printout(f"Capital credits {member.number}", pdf)


def print_letters(desk: Desk, act: Act, *, to_all: bool = False) -> Printout:
    """To those whom no statement tells, in ZIP order."""
    with desk.reading() as books:
        year = next((year for year, touched in capital_ledger.years(books).items() if act.id in touched), None)
        if act.kind != "allocation" or year is None:
            raise Refusal("Letters tell of an allocation. Choose one that stands.")
        own = capital_ledger.as_keyed(books, year, [act.id])
        told = set() if to_all else capital_ledger.told_on_a_statement(books, act.id)
        shares = {one.member_id: one for one in own if one.member_id not in told}
        members, (letterhead, logo) = memberships.load(books, shares.keys()), stationery(books)
    mail = [(one.mail_on(desk.today), one) for one in members.values() if one.contact.address]
    if not mail:
        raise Refusal("There is no letter to print: each member is told on a statement, or has no address.")
    pen = Pen(f"Letters, {act.title.lower()}", letterhead.name)
    for to, member in desk.each("Laying out letters", sorted(mail, key=lambda pair: pair[0].mailing_order)):
        paragraphs = (
            "A cooperative belongs to its members. What is left after a year's costs is its margin, and is shared "
            "among the members in proportion to what each bought.",
            notice_of(shares[member.id]),
            "If you move, please tell us your new address, so that we can pay you when the time comes.",
        )
        details = (spoken(act.date), f"Member {member.number}")
        draw_letter_to(
            pen,
            to.mailing_lines,
            ("Capital credits", *details),
            "Your share of the margin",
            paragraphs,
            letterhead,
            logo,
        )
    return Printout(f"Letters, {act.title.lower()}", pen.finish(), kind="notices")


def print_checks(desk: Desk, ids: Collection[int]) -> Printout:
    """Those of them that are outstanding, in order of number."""
    with desk.reading("billing clerk") as books:
        checks = sorted(capital_checks.load(books, ids, statuses=["issued"]), key=lambda one: one.number or 0)
        shares, name = capital_checks.shares(books, ids), cooperative_name(books)
        titles = {act.id: act.title for act in capital_ledger.acts(books)}
    if not checks:
        raise Refusal("Only a check that is outstanding can be printed.")
    title = f"Checks {checks[0].number} to {checks[-1].number}" if checks[1:] else f"Check {checks[0].number}"
    pen = Pen(title, name)
    for check in desk.each("Laying out checks", checks):
        lines = [(titles[one.act_id], one.cents) for one in sorted(shares[check.id], key=lambda one: one.act_id)]
        draw_check(pen, Voucher(check, lines), name)
    return Printout(title, pen.finish())
