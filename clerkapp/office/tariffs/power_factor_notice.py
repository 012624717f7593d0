"""The written notice that a poor power factor will raise billed demand."""

from datetime import timedelta

from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Printout, stationery
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.printing.letters import draw_letter
from clerkapp.printing.pen import Pen
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import figure, round_to
from clerkapp.rules.refusal import Refusal
from clerkapp.store.members import accounts
from clerkapp.store.metering import meters


def power_factor_notice(desk: Desk, account_id: int) -> Printout:
    """Record today as the notice's date and write it. If one is on record, write that one again."""
    with desk.transaction("billing clerk") as books:
        account = accounts.one(books, account_id)
        day = account.profile.pf_notice_date or desk.today
        version = load_rate_book(books).terms_of_rate(account.terms_on(desk.today).rate, desk.today)
        if (rule := version.power_factor) is None:
            raise Refusal(f"Rate {version.code} has no power-factor rule.")
        installations = meters.serving(books, [account_id], all_reads=True)[account_id]
        measured = [
            (read, i.meter) for i in installations for read in i.reads if read.power_factor and read.date <= day
        ]
        poor = [
            (r, m) for r, m in measured if not r.leading and r.power_factor and r.power_factor < rule.required_percent
        ]
        required = figure(rule.required_percent)
        if not poor and account.profile.pf_notice_date is None:
            raise Refusal(f"No read of this account shows a power factor under {required}%.")
        accounts.set_profile(books, account_id, account.profile._replace(pf_notice_date=day))
        trail.record(
            books,
            trail.of_account(account),
            {"pf_notice_date": account.profile.pf_notice_date},
            {"pf_notice_date": day},
        )
        letterhead, logo = stationery(books)
    paragraphs = [
        f"Rate {version.code} calls for a power factor of at least {required}% "
        "at the time of your highest demand. Yours has been lower."
    ]
    paragraphs.append(f"This is your {rule.notice_days} days' written notice to correct it.")
    paragraphs.append(
        f"If it is still under {required}% lagging at a read on or after "
        f"{spoken(day + timedelta(rule.notice_days))}, we will bill "
        f"your metered demand times {required}, divided by your power factor. "
        "We may instead install equipment to correct "
        "it, and charge you the full cost."
    )
    if poor and (factor := (read := poor[-1][0]).power_factor):
        paragraphs[0] += f" On {spoken(read.date)} it measured {figure(factor)}%."
        if read.kw:
            kw = read.kw * poor[-1][1].multiplier
            paragraphs.append(
                f"On that read, {figure(kw)} kW would have been billed as "
                f"{round_to(kw * rule.required_percent / factor, 2):,} kW."
            )
    paragraphs.append("Please call us if you would like to talk over ways to correct it.")
    pen = Pen("Power-factor notice", letterhead.name)
    draw_letter(pen, account, "Power-factor notice", day, paragraphs, letterhead, logo)
    return Printout(f"Power-factor notice {account.number}", pen.finish(), kind="notices")
