"""The demo's prepaid households: ten weeks of daily reads and top-ups, with today's run waiting."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from random import Random

from clerkapp.office.demo.people import Member
from clerkapp.rules.calendar import DAY, days_between

DAYS = 70
# Near enough to the rate for a household that tops up when its credit looks low.
_DAILY_DOLLARS, _KWH_DOLLARS = 1.86, 0.129


def live(households: Sequence[Member], today: date, chance: Random) -> Iterator[tuple[str, dict[str, str]]]:
    """Each read and payment, with the kind of file that it belongs in."""
    start = today - timedelta(DAYS)
    for place, home in enumerate(households):
        credit, debt = 0.0, float(home.row.get("balance", 0))
        # One in four stopped paying a little while ago.
        last_top_up = today - timedelta(16 + place) if place % 4 == 1 else today
        for day in days_between(start, today):
            if credit < 15 and day < last_top_up:
                amount = chance.choice((40, 60, 75, 100))
                toward_debt = min(debt, amount / 4)
                credit, debt = credit + amount - toward_debt, debt - toward_debt
                yield (
                    "payments",
                    {
                        "account": home.row["account"],
                        "date": day.isoformat(),
                        "amount": str(amount),
                        "method": chance.choice(("cash", "card")),
                    },
                )
            kwh = round(home.use(day, day + DAY, chance) * chance.uniform(0.75, 1.25)) if credit > -4 else 0
            home.reading, credit = (home.reading + kwh) % 100_000, credit - _DAILY_DOLLARS - kwh * _KWH_DOLLARS
            yield "reads", {"meter": home.row["meter"], "date": (day + DAY).isoformat(), "read": str(home.reading)}
