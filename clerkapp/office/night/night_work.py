"""The night's work, in order. A step that fails stops no later one."""

from datetime import date

from clerkapp.office.desk import Desk
from clerkapp.office.job_runs import Report, recorded
from clerkapp.office.mail import sending
from clerkapp.office.meter_system import fetching, syncing
from clerkapp.office.meter_system.links import Opening, contact, link_of
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from clerkapp.office.safekeeping import backups


def do_the_night(desk: Desk, day: date | None = None, opening: Opening | None = None) -> Report:
    day, has_link = day or desk.today, bool(link_of(desk).url)
    desk.must_have_come(day, "date")
    with recorded("night", desk) as report:
        if has_link:
            with report.going_on(), contact(opening, desk) as system:
                report.add(fetching.fetch(system, desk, desk.today))
        with report.going_on():
            result = run_prepaid(desk, day)
            held = [f"Account {account.number} is held. {why}" for account, why in result.charges.held]
            report.add(Report([result.summary], held))
        if has_link:
            with report.going_on(), contact(opening, desk) as system:
                syncing.exchange(system, desk.on(day), report, None)
        with report.going_on():
            if desk.backs_up:
                backups.back_up(desk, "nightly")
                report.done.append("Backed up.")
        with report.going_on():  # last, since a run of statements may take hours
            report.add(sending.keep_sending(desk))
    return report
