"""Loading, in bulk, all that prices some accounts' bills."""

from collections.abc import Collection, Iterable

from clerkapp.rules.billing.bill import Facts
from clerkapp.rules.members.account import Account
from clerkapp.rules.tariffs.tariff import RateBook, Version
from clerkapp.store.books import Books
from clerkapp.store.members import fees
from clerkapp.store.metering import interval_data, meters


def load_facts(
    books: Books, found: Collection[Account], book: RateBook, *, all_reads: bool = False, also: Iterable[Version] = ()
) -> dict[int, Facts]:
    """Older reads and hourly data are loaded only where the account's rates, or one in `also`, call for them."""
    others, ids = list(also), {account.id for account in found}
    with_ratchets = {code for code, versions in book.versions.items() if any(v.ratchet for v in (*versions, *others))}
    by_hour = {
        code
        for code, versions in book.versions.items()
        if any(v.periods or v.bills_demand for v in (*versions, *others))
    }
    looking_back = ids if all_reads else {a.id for a in found if any(terms.rate in with_ratchets for terms in a.terms)}
    serving = meters.serving(books, ids - looking_back) | meters.serving(books, looking_back, all_reads=True)
    if timed := [account for account in found if any(terms.rate in by_hour for terms in account.terms)]:
        meter_ids = {installed.meter_id for account in timed for installed in serving[account.id]}
        since = min(account.start_date if account.id in looking_back else account.billed_through for account in timed)
        days, registers = interval_data.days(books, meter_ids, since), interval_data.registers(books, meter_ids)
        worked_out = interval_data.kw_from_intervals(books, days.keys(), since)
        for account in timed:
            serving[account.id] = [
                i._replace(
                    days=days[i.meter_id], registers=registers[i.meter_id], kw_from_intervals=worked_out[i.meter_id]
                )
                for i in serving[account.id]
            ]
    monthly = fees.monthly(books, ids)
    return {account.id: Facts(account, serving[account.id], monthly[account.id]) for account in found}
