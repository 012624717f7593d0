"""Reading meters, rightly and wrongly, and mending what was wrong."""

from contextlib import suppress
from datetime import timedelta
from decimal import Decimal

from clerkapp.office.billing import estimates
from clerkapp.office.corrections import accepting
from clerkapp.office.members import account_edits
from clerkapp.office.metering import interval_import, meter_changes, read_corrections, reads
from clerkapp.rules.metering.usage import Read
from clerkapp.rules.refusal import Refusal
from tests.life.steps import DAYS_AGO, WHICH, WHO, step
from tests.life.steps.money import ago, import_rows
from tests.life.town import form, latest, need
from tests.life.world import Meter
from tests.public_data import hourly_csv

# What is added to the reading. With "kW", the demand is keyed ten times too high.
SLIPS = (7000, 300, -250, 54_000, "kW")


def as_keyed(town, number, day, slip=0):
    """The reading and the kW."""
    meter = town.world.meters[number]
    if slip == "kW":
        return meter.reading(day), meter.kw(day) * 10
    return (meter.reading(day) + slip) % 100_000, meter.kw(day)


def read_fields(town, account, day, prefix=""):
    if not town.view.serving[account.id]:
        return {}
    slip = town.world.slips.pop(account.id, 0)
    reading, kw = as_keyed(town, town.view.meter(account.id), day, 0 if slip in ("unread", "estimated") else slip)
    at_peak = {f"{prefix}coincident_kw": min(7, kw or 7), f"{prefix}kvar": 4}
    at_peak = at_peak if any(t.rate == "CP" for t in account.terms) else {}
    if account.location_id in town.world.generating:
        at_peak[f"{prefix}received"] = town.world.meters[town.view.meter(account.id)].received(day)
    return {f"{prefix}read": reading, f"{prefix}kw": kw} | at_peak


def read_by_file(town, found):
    unread = [a for a in found if town.view.serving[a.id] and town.view.installed(a.id).reads[-1].date < town.day]
    skipped = {
        a.id: town.world.slips.pop(a.id) for a in unread if town.world.slips.get(a.id) in ("unread", "estimated")
    }
    read = [account for account in unread if account.id not in skipped]
    if rows := [{"meter": town.view.meter(a.id), "date": town.day} | read_fields(town, a, town.day) for a in read]:
        import_rows(town, "reads", *rows)
    if estimated := [key for key, slip in skipped.items() if slip == "estimated"]:
        town.do(estimates.estimate_reads, town.day, estimated)


def read_registers(town):
    """Of each time-of-use meter, for each of its reads: a third of the total is by night."""
    for account in town.view.accounts:
        if not any(terms.rate == "TOU" for terms in account.terms):
            continue
        installed = town.view.installed(account.id)
        stored = interval_import.registers_of(town.desk, installed.meter_id)
        for read in installed.reads:
            split = {"Night": read.reading // 3, "Day": read.reading - read.reading // 3}
            if any(getattr(stored.get((read.date, name)), "reading", None) != split[name] for name in split):
                with suppress(Refusal):
                    typed = form(date=read.date, **{f"read {name}": value for name, value in split.items()})
                    town.do(interval_import.enter_registers, account.id, typed)


@step
def next_read_goes_wrong(town, who=WHO, slip=(*SLIPS, "unread", "estimated", "estimated")):
    town.world.slips[town.member(who).id] = slip


@step
def key_a_read(town, who=WHO, days_ago=DAYS_AGO, slip=(0, 0, *SLIPS)):
    account, day = town.member(who), ago(town, days_ago)
    reading, kw = as_keyed(town, town.view.meter(account.id), day, slip)
    back = Decimal(town.world.meters[town.view.meter(account.id)].received(day))
    back = back if account.location_id in town.world.generating else None
    town.do(reads.enter_read, account.id, town.day, Read(day, Decimal(reading), Decimal(kw), received=back))


@step
def withdraw_read(town, who=WHO):
    key = town.member(who).id
    town.do(reads.withdraw_read, key, town.day, town.view.installed(key).reads[-1].date)


@step
def mark_checked(town, who=WHO):
    key = town.member(who).id
    town.do(reads.mark_checked, key, town.day, town.view.installed(key).reads[-1].date)


@step
def estimate(town, who=WHO):
    town.do(estimates.estimate_reads, town.day, [town.member(who).id])


@step
def accept_use(town, who=WHO, which=WHICH):
    key = town.member(who).id
    town.world.with_use_accepted.add(town.member(who).location_id)
    town.do(accepting.accept_use, key, form(date=latest(town.view.installed(key).reads, which).date))


def correct(town, number, day, slip=0):
    reading, kw = as_keyed(town, number, day, slip)
    town.do(read_corrections.correct_read, form(meter=number, date=day, read=reading, kw=kw))


@step
def correct_a_read_wrongly(town, who=WHO, which=WHICH, slip=SLIPS):
    installed = town.view.installed(town.member(who).id)
    correct(town, installed.meter.number, latest(installed.reads, which).date, slip)


@step
def mend_reads(town, who=WHO, older_than=(0,)):
    for installed in town.view.serving[town.member(who).id]:
        for read in installed.reads:
            reading, kw = as_keyed(town, installed.meter.number, read.date)
            is_wrong = read.reading != reading or read.kw not in (None, kw)
            if is_wrong and not read.estimated and read.date <= ago(town, older_than):
                correct(town, installed.meter.number, read.date)


@step
def import_intervals(town, who=WHO, most_days=(2,)):
    installed = town.view.installed(town.member(who).id)
    meter, first = town.world.meters[installed.meter.number], installed.reads[-1].date
    days = need([first + timedelta(n) for n in range(min(most_days, (town.day - first).days))])
    used = [(meter.reading(day + timedelta(1)) - meter.reading(day)) % 100_000 for day in days]
    need(town.member(who).location_id not in town.world.generating)
    hours = [kwh * installed.meter.multiplier / 20 * (hour < 20) for kwh in used for hour in range(24)]
    (path := town.new_path("csv")).write_text(hourly_csv(str(first), hours))
    town.do(interval_import.import_intervals, installed.meter.number, path)


@step
def exchange_meter(town, who=WHO, days_ago=DAYS_AGO):
    account, day = town.member(who), ago(town, days_ago)
    number = f"M{len(town.world.meters) + 1}"
    town.world.meters[number] = Meter(day, 5000, 35)
    typed = form(date=day, meter=number, start_read=5000, **read_fields(town, account, day, "final_"))
    town.do(meter_changes.exchange_meter, account.id, typed)


@step
def undo_exchange(town, who=WHO):
    town.do(meter_changes.undo_exchange, town.member(who).id, form())


@step
def correct_multiplier(town, who=WHO, multiplier=(2, 1, 1)):
    key = town.member(who).id
    town.do(account_edits.edit_meter, key, form(meter=town.view.meter(key), multiplier=multiplier))
