"""Loading, in bulk, all that prices some accounts' bills."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable

from clerkapp.rules.billing.bill import Earlier, Facts
from clerkapp.rules.members.account import Account
from clerkapp.rules.tariffs.tariff import RateBook, Version
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.ledger import kwh_bank
from clerkapp.store.members import fees
from clerkapp.store.metering import interval_data, meters
from clerkapp.store.tariffs import devices, generation


def load_facts(
    books: Books, found: Collection[Account], book: RateBook, *, all_reads: bool = False, also: Iterable[Version] = ()
) -> dict[int, Facts]:
    """Older reads, earlier bills and hourly data are loaded only where a rate, or one in `also`, calls for them."""
    others, ids = list(also), {account.id for account in found}

    def on_rates(is_wanted: Callable[[Version], object]) -> list[Account]:
        codes = {code for code, versions in book.versions.items() if any(map(is_wanted, (*versions, *others)))}
        return [account for account in found if any(terms.rate in codes for terms in account.terms)] if codes else []

    looking_back = ids if all_reads else {account.id for account in on_rates(lambda version: version.all_ratchets)}
    serving = meters.serving(books, ids - looking_back)
    serving |= meters.serving(books, looking_back, all_reads=True)
    if timed := on_rates(lambda version: version.periods or version.read_figures):
        meter_ids = {installed.meter_id for account in timed for installed in serving[account.id]}
        since = min(account.start_date if account.id in looking_back else account.billed_through for account in timed)
        if book.peak_hours:  # the supplier's peak may fall before the period, in the same month
            since = since.replace(day=1)
        days, registers = interval_data.days(books, meter_ids, since), interval_data.registers(books, meter_ids)
        worked_out = interval_data.kw_from_intervals(books, days.keys(), since)
        for account in timed:
            serving[account.id] = [
                i._replace(
                    days=days[i.meter_id], registers=registers[i.meter_id], kw_from_intervals=worked_out[i.meter_id]
                )
                for i in serving[account.id]
            ]
    on_plans = generation.on_plans(books, ids) if book.generation_plans else {}
    earlier, banks = defaultdict(list), kwh_bank.entries(books, on_plans.keys()) if on_plans else {}
    if leaning := {account.id for account in on_rates(lambda version: version.yearly_minimum)} | on_plans.keys():
        for b in bills.of_accounts(books, leaning):
            earlier[b.account_id].append(Earlier(b.start, b.end, b.rate, b.lines, b.statement.netted, b.received_kwh))
    monthly, fitted = fees.monthly(books, ids), devices.fitted(books, ids) if book.device_prices else {}
    facts = {a.id: Facts(a, serving[a.id], monthly[a.id], fitted.get(a.id, ()), earlier.get(a.id, ())) for a in found}
    systems = generation.generators(books, {facts[key].account.location_id for key in on_plans}) if on_plans else {}
    for key, own in on_plans.items():
        system, opening = systems.get(facts[key].account.location_id), kwh_bank.opening_kwh(banks[key])
        facts[key] = facts[key]._replace(plans=own, opening_bank_kwh=opening, system_kw=system.kw if system else None)
    return facts
