"""What would solar save me? A member's last year, priced under each plan with the output that is expected."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path

from clerkapp.formats import limits
from clerkapp.formats.cells import Cells, number
from clerkapp.formats.tariffs.generation_records import parse_output, read_expected_output
from clerkapp.office.desk import Desk
from clerkapp.office.files import read_file
from clerkapp.office.import_report import naming
from clerkapp.office.printouts import Printout, cooperative_name
from clerkapp.office.tariffs.pricing_inputs import load_facts
from clerkapp.office.tariffs.quotes import always, last_year
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Heading, Listing
from clerkapp.rules.billing.bill import period_of
from clerkapp.rules.billing.solar_saving import SUNNY_HOURS, Saving, year_on
from clerkapp.rules.calendar import days_between, spoken, spoken_hour
from clerkapp.rules.money import ZERO, dollars, figure
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Held, Refusal
from clerkapp.rules.tariffs.charges import Period
from clerkapp.rules.tariffs.generation import version_on
from clerkapp.rules.tariffs.lines import total_cents
from clerkapp.rules.tariffs.pricing import price
from clerkapp.store import settings
from clerkapp.store.members import accounts

USUALLY_USED_AT_ONCE = 35  # percent
_A_YEAR_DAYS = 350
_HEADINGS = (
    Heading("Plan", 2),
    Heading("How it works", 7),
    Heading("You would pay", 2.2, True),
    Heading("You would save", 2.2, True),
)


def expected_output_in(path: Path) -> list[Decimal]:
    data = read_file(path, limits.INTERVALS)
    with naming(path.name):
        return read_expected_output(data)


def _assumptions(periods: Sequence[Period], made: Decimal, percent: Decimal, savings: Sequence[Saving]) -> list[str]:
    start, end, version = periods[0].usage.start, periods[-1].usage.end, periods[-1].parts[-1].version
    used = sum((period.usage.kwh for period in periods), ZERO)
    found = [
        f"Your use is what we metered from {spoken(start)} to {spoken(end)}: {figure(used)} kWh. It is priced at "
        f"today's rate {version.code} and today's plans, with the riders and taxes of each month.",
        f"The system makes {figure(made)} kWh a year, as we were told. We have not checked that figure.",
        f"You use {figure(percent)}% of its output as it is made, and the rest comes to us.",
        "Monthly charges, demand charges and the minimum do not go down. The system's own cost is not counted.",
    ]
    if (days := len(days_between(start, end))) < _A_YEAR_DAYS:
        found.append(f"We have only {days} days of your use, so these figures are for those days, and not for a year.")
    if version.periods:
        hours = f"{spoken_hour(SUNNY_HOURS.start)} and {spoken_hour(SUNNY_HOURS.stop)}"
        found.append(f"The output falls evenly between {hours}.")
    if any(one.plan.settle_month for one in savings):
        found.append("A bank starts with what a year like this one would have left in it.")
    never = (one for one in savings if one.left_in_bank_kwh and not one.plan.settle_month)
    return found + [
        f"On {one.plan.plan}, {figure(one.left_in_bank_kwh)} kWh would be left in the bank." for one in never
    ]


def what_solar_would_save(desk: Desk, account_id: int, form: Mapping[str, str]) -> Printout:
    """The form has each month's kWh, as `month1` to `month12`, and the percent that is `used_at_once`."""
    cells, day = Cells(form), desk.today
    monthly = [cells.need(f"month{month}", parse_output) for month in range(1, 13)]
    percent = cells.need("used_at_once", number(0, 100, 1))
    with desk.reading() as books:
        account, book, policy = accounts.one(books, account_id), load_rate_book(books), settings.load(books, Policy)
        uses, name = last_year(books, [account_id], day).get(account_id), cooperative_name(books)
        facts = load_facts(books, [account], book, all_reads=True)[account_id]
    version = book.terms_of_rate(account.terms_on(day).rate, day)
    if not (plans := [plan for own in book.generation_plans.values() if (plan := version_on(own, day))]):
        raise Refusal("No generation plan is in force. Enter one under Tariffs, Generation.")
    if not uses or version.prepaid or version.unmetered:
        raise Refusal(f"Account {account.number} has no monthly bills of metered use to work from.")
    if any(one.received_kwh for one in facts.earlier if one.start >= uses[0].start):
        raise Refusal(f"Account {account.number} already generates, so its meter does not show all that it uses.")
    on_rate = account._replace(terms=tuple(terms._replace(rate=version.code) for terms in account.terms))
    try:
        facts, today = facts._replace(account=on_rate), always(book, [version])
        periods = [period_of(facts, use.start, use.end, use.end, today, policy)[0] for use in uses]
        without = sum(total_cents(price(period).lines) for period in periods)
        savings = [
            year_on(plan, periods, monthly, percent / 100, taxes_delivered=policy.taxes_delivered) for plan in plans
        ]
    except Held as cause:
        raise Refusal(f"Last year's use cannot be priced. {cause}") from None
    rows = [
        (one.plan.plan, f"{one.plan.in_words}.", dollars(one.cents), dollars(without - one.cents)) for one in savings
    ]
    table = Listing("Your bills", _HEADINGS, [("No solar", "As you are now.", dollars(without), ""), *rows])
    closing = [
        "This is an estimate, and not an offer. It assumes:",
        *_assumptions(periods, sum(monthly, ZERO), percent, savings),
    ]
    about = f"Account {account.number}, {account.contact.name}"
    return Printout(
        f"Solar estimate {account.number}", report_pdf(name, "What would solar save me?", about, [table], closing)
    )
