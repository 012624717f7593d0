"""What Today says of the meter system, the night's work and the e-mail."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import TYPE_CHECKING

from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.tile import Tile
from clerkapp.office.job_runs import JOB_NAMES, OUTCOME_WORDS, Job
from clerkapp.office.meter_system.standing import Standing
from clerkapp.rules.calendar import month_and_day
from clerkapp.rules.meter_system.link import STAND_IN
from clerkapp.rules.wording import counted, listed

if TYPE_CHECKING:
    from clerkapp.office.mail.mail_standing import MailStanding

Go = Callable[..., object]
_GRACE = timedelta(hours=1)


def _last_run(standing: Standing, job: Job, usual_gap: timedelta | None, now: datetime, go: Go) -> list[Tile]:
    run, act = standing.runs.get(job), partial(go, "meter system")
    last = max(standing.schedule.since, run.started_at if run else datetime.min)
    is_overdue = usual_gap is not None and now > last + usual_gap + _GRACE
    if run is None:
        return [Tile(JOB_NAMES[job], "Has not run", act, "problem" if is_overdue else None)] if usual_gap else []
    at = run.started_at
    when = f"{at:%H:%M}" if at.date() == now.date() else f"{month_and_day(at.date())}, {at:%H:%M}"
    if is_overdue:
        return [Tile(JOB_NAMES[job], f"Not since {when}", act, "problem")]
    tone: look.Tone = "done" if run.outcome == "done" else "problem" if run.outcome == "failed" else "warning"
    return [Tile(JOB_NAMES[job], f"{OUTCOME_WORDS[run.outcome]}, {when}", act, tone)]


def alerts(standing: Standing, go: Go) -> list[Tile]:
    to_link, to_orders, late, tiles = (
        partial(go, "meter system"),
        partial(go, "prepaid", "orders"),
        standing.late_arms,
        [],
    )
    if late:
        named = listed([*late[:2], f"{len(late) - 2:,} more"] if late[3:] else late)
        tiles.append(Tile(f"{counted(len(late), 'arm')} unconfirmed", named, to_orders, "problem"))
    if standing.is_a_copy:
        tiles.append(Tile("No orders go out", "These books are a copy", to_link, "problem"))
    if standing.link_fault:
        tiles.append(Tile("Meter system", "The link is down", to_link, "problem"))
    if held := standing.held_disconnects:
        tiles.append(Tile(f"{counted(held, 'disconnect')} held", "For a supervisor", to_orders, "problem"))
    if count := standing.late_disconnects:
        tiles.append(Tile(counted(count, "disconnect"), "Not confirmed", to_orders, "warning"))
    return tiles


def last_runs(standing: Standing, now: datetime, go: Go) -> list[Tile]:
    plan = standing.schedule
    often = timedelta(minutes=plan.every_minutes) if plan.pc and plan.every_minutes else None
    tiles = [Tile("Meter system", "The demo's stand-in", partial(go, "meter system"))] * (standing.link.url == STAND_IN)
    tiles += _last_run(standing, "night", timedelta(days=1) if plan.pc else None, now, go)
    return tiles + _last_run(standing, "sync", often, now, go)


def mail_tiles(mail: "MailStanding", go: Go) -> list[Tile]:
    to_outbox, tiles = partial(go, "e-mail"), []
    if count := sum(mail.to_queue.values()):
        tiles.append(Tile("Still to e-mail", counted(count, "statement"), to_outbox, "warning"))
    stuck = {
        "No server is set up": not mail.server.host,
        "These books are a copy": mail.is_a_copy,
        "Sending is stopped": mail.server.is_stopped,
        "The server is failing": mail.fault,
    }
    why = next((words for words, is_so in stuck.items() if is_so), "")
    if mail.waiting or mail.is_a_copy:
        tiles.append(Tile(f"Outbox: {mail.waiting:,}", why or "Being sent", to_outbox, "problem" if why else None))
    if lost := mail.unreachable:
        members = counted(len(lost), "member")
        tiles.append(Tile("E-mail fails", f"For {members}", partial(go, "e-mail", "unreachable"), "warning"))
    return tiles
