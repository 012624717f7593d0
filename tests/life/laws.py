"""The laws that can be judged from the books and the members' papers at any moment.

Those that need a step to be taken, such as an undoing or another order, are judged in `steps`.
"""

from datetime import date, timedelta
from fractions import Fraction

from sqlalchemy import text

from clerkapp.office.billing import rebilling
from clerkapp.office.closing.check import check
from clerkapp.office.tariffs import rates
from clerkapp.rules.refusal import Refusal
from tests.life import twin

_PRICED_FROM = (
    "terms monthly_fee rider_value tariff_version municipal_tax register_read bill change dated_fact import_undone"
    " account_plan kwh_entry"
)
_BILLED_READS = "read WHERE date <= (SELECT max(end_date) FROM bill)"
_COUNTED = (*_PRICED_FROM.split(), "rebill_due", _BILLED_READS, f"{_BILLED_READS} AND stands")
_FACTS = text("SELECT " + ", ".join(f"(SELECT count(*) FROM {rows})" for rows in _COUNTED))


def judge(town):
    assert not (faults := check(town.desk)), f"check: {faults}"
    for account in town.view.accounts:
        for law in _OF_EACH_ACCOUNT:
            law(town, account)
    a_group(town)
    a_corrected_office(town)


def _group_paid_as_asked(view, asked):
    paper, ids = asked.paper, asked.account_ids
    if any(_came_back(view, paper._replace(account_id=key)) for key in ids):
        return False
    shown = {e.receipt_number for key in ids for e in view.entries(key, "payment") if e.id <= paper.last_entry_id}
    payments = [e for key in ids for e in view.standing(key, "payment") if e.receipt_number not in shown]
    # An earlier bill that was given longer to pay does not put off this one's own date.
    due = min(
        paper.due or paper.sent, next(bill.terms.due_date for bill in view.bills if bill.first_id == paper.bill_id)
    )
    return -sum(e.amount_cents for e in payments if e.date <= due) >= paper.asks_cents


def a_group(town):
    """Laws 2 and 3, however the money was keyed; and no credit lies idle beside another account's debt."""
    view, sent = town.view, town.world.group_statements()
    returned = {e.receipt_number for one in view.accounts for e in view.entries(one.id, "reversal")}
    for asked in sent:
        paper = asked.paper
        paid = (e for key in asked.account_ids for e in view.entries(key, "payment") if e.id > paper.last_entry_id)
        has_gone = any(entry.reference.startswith("Draft") for entry in paid)
        has_come_back = any(
            one.bill_id >= paper.bill_id and one.receipt_number in returned for one in town.world.drafts
        )
        awaits_draft = paper.is_drafted and not has_come_back and not (paper.draft_cents and has_gone)
        if awaits_draft or _group_paid_as_asked(view, asked):
            others = (one for one in town.world.every_paper if one.due and one.sent <= paper.sent <= one.due)
            has_parts = any(one.due < (paper.due or one.due) for one in others)
            for key, bill_id in asked.bill_ids.items():
                own = paper._replace(account_id=key, bill_id=bill_id)
                _must_draw_nothing(view, own, 3 if awaits_draft else 2, was_late_with_a_part=has_parts)
    in_credit = [key for key in view.groups if view.balance(key) < 0]
    owing = [key for key in view.groups if view.balance(key) > 0]
    assert not (in_credit and owing), f"A group has credit on {in_credit}, and owes on {owing}"


def a_corrected_office(town):
    """Law 1. Pricing every bill again is slow, so it is done only when a fact has changed."""
    with town.desk.reading(None) as books:
        facts = books.rows(_FACTS)
    if facts == town.priced_facts or town.world.customs.get("has_rates_to_rebill"):
        return
    town.priced_facts, view = facts, town.view
    billed = [bill for bill in view.bills if bill.account_id not in view.waiting]
    if not billed:
        return
    request = rebilling.Request({bill.account_id for bill in billed}, town.day, "To see")
    try:
        corrections = rebilling.rebill(town.desk, request, rehearse=True).corrections
    except Refusal as refusal:
        raise AssertionError(f"Law 1: a standing bill can no longer be priced: {refusal}") from None
    stale = [(one.account.number, one.before.bill_date, one.change_cents) for one in corrections if not one.too_old]
    assert not stale, f"Law 1: standing bills differ from the facts: {stale}"
    too_old, book = {one.before.id for one in corrections}, rates.rate_book(town.desk)
    for bill in billed:
        if bill.id not in too_old and (faultless := _by_the_rate_sheet(view, bill, book)) is not None:
            own = sum(line.amount_cents for line in bill.lines if line.kind != "other" and "municipal" not in line.code)
            assert own == faultless, f"Law 1: the bill of {bill.bill_date} is {own}, and its sheet gives {faultless}"


def _by_the_rate_sheet(view, bill, book):
    """None unless it is one whole month on one meter and one set of terms."""
    account, serving = view.account(bill.account_id), view.serving[bill.account_id]
    if not serving or bill.statement.netted:
        return None
    terms, reads = account.terms_on(bill.start), {read.date: read for read in serving[0].reads}
    is_plain = len(serving) == 1 and not any(bill.start < one.effective < bill.end for one in account.terms)
    has_plain_rate = terms.rate in twin.SHEETS and terms.kva <= 25 and len(book.versions[terms.rate]) == 1
    if not (is_plain and has_plain_rate and 25 <= (bill.end - bill.start).days <= 35 and bill.end in reads):
        return None
    if terms.contract_minimum_cents or book.versions[terms.rate][0].name == "Corrected":
        return None
    meter, pca = serving[0].meter, book.rider_value("PCA", bill.bill_date)
    kwh = Fraction((reads[bill.end].reading - reads[bill.start].reading + 100_000) % 100_000 * meter.multiplier)
    kw = Fraction(twin.ratcheted_kw(serving[0].reads, bill.start, bill.end) * meter.multiplier)
    billed_to = {one.end for one in view.bills if one.account_id == account.id}
    if terms.rate == "PEAK" and not {day for day in reads if account.start_date < day < bill.end} <= billed_to:
        return None  # a stray read is passed over with its kW, and the twin knows nothing of strays
    pca_cents = Fraction(pca.value) * 100 if pca else 0
    deemed_kwh, lights = twin.lights(view.devices[account.id], book.device_prices, bill.start, bill.end)
    billed = [line.amount_cents for line in bill.lines if line.code.startswith("device:")]
    assert abs(sum(billed) - lights) <= Fraction(len(billed), 2), f"Law 1: lights are {billed}, and not {lights}"
    is_taxed = not terms.state_tax_exempt
    return twin.power_and_state_tax(terms.rate, kwh, kw, pca_cents, deemed_kwh, sum(billed), is_taxed=is_taxed)


def _came_back(view, paper):
    """Whether the bank has sent back money that this statement counted as paid."""
    reversals = (e for e in view.entries(paper.account_id, "reversal") if e.receipt_number)
    since = (e for e in reversals if e.id > paper.last_entry_id or e.date > paper.sent)
    counted = {e.receipt_number for e in view.entries(paper.account_id, "payment") if e.id <= paper.last_entry_id}
    return any(e.receipt_number in counted and not e.reference.endswith(("voided", "moved")) for e in since)


def _was_paid_as_asked(view, paper):
    shown = {e.receipt_number for e in view.entries(paper.account_id, "payment") if e.id <= paper.last_entry_id}
    payments = [e for e in view.standing(paper.account_id, "payment") if e.receipt_number not in shown]
    paid = -sum(entry.amount_cents for entry in payments if entry.date <= (paper.due or paper.sent))
    gift = next((e.amount_cents for e in view.entries(paper.account_id, "round_up") if e.bill_id == paper.bill_id), 0)
    return paid >= paper.asks_cents - gift and not _came_back(view, paper)


def _is_what_a_cutoff_is_for(view, paper):
    passed = [bill_id for bill_id, cutoff in view.cutoff_dates[paper.account_id] if cutoff < view.desk.today]
    return bool(passed) and max(passed) <= paper.bill_id


def _must_draw_nothing(view, paper, law, *, was_late_with_a_part=False):
    key = paper.account_id
    assert not view.late_fees(key)[paper.bill_id], f"Law {law}: a late fee on {paper}"
    if not was_late_with_a_part and _is_what_a_cutoff_is_for(view, paper) and view.balance(key) > 0:
        assert key not in view.due_for_cutoff, f"Law {law}: due for cut-off for {paper}"


def paying_as_asked(town, account):
    """Law 2."""
    papers = town.world.statements(account.id)
    for paper in papers:
        if _was_paid_as_asked(town.view, paper):
            # It listed each earlier bill that was not yet due, under that bill's own date.
            parts = (one for one in papers if one.due and one.sent < paper.sent <= one.due < (paper.due or one.due))
            was_late = any(not _was_paid_as_asked(town.view, one) for one in parts)
            _must_draw_nothing(town.view, paper, 2, was_late_with_a_part=was_late)


def a_promised_draft(town, account):
    """Law 3."""
    drafted = [paper for paper in town.world.statements(account.id) if paper.is_drafted]
    if not drafted:
        return
    reversals = [entry for one in town.view.accounts for entry in town.view.entries(one.id, "reversal")]
    returned = {entry.receipt_number for entry in reversals if not entry.reference.endswith(("voided", "moved"))}
    for paper in drafted:
        own = [one for one in town.world.drafts if one.bill_id == paper.bill_id]
        is_in_part = any(other.draft_cents for other in drafted if other.bill_id == paper.bill_id)
        paid = (entry for entry in town.view.entries(account.id, "payment") if entry.id > paper.last_entry_id)
        has_gone = any(entry.reference.startswith("Draft") for entry in paid)
        if not any(one.receipt_number in returned for one in own) and not (is_in_part and has_gone):
            _must_draw_nothing(town.view, paper, 3)


def a_wrong_figure(town, account):
    """Law 4. The draft file is judged as it is written."""
    if account.id in town.view.waiting:
        assert account.id not in town.view.due_for_cutoff, "Law 4: due for cut-off while it waits for a rebill"


def money_that_we_got(town, account):
    """Laws 5 and 6."""
    view, key = town.view, account.id
    credit = -view.balance(key)
    came_in = view.standing(
        key, "payment", "applied", "interest", "adjustment", "opening", "transfer", "capital", "offset"
    )
    got = -sum(min(0, entry.amount_cents) for entry in came_in)
    got -= sum(min(0, bill.total_cents) for bill in view.bills if bill.account_id == key)  # power that we bought
    got -= min(0, sum(entry.amount_cents for entry in view.entries(key, "group_transfer")))
    paid_out = sum(entry.amount_cents for entry in view.standing(key, "refund"))
    was_level = any(entry.fund == "budget" for entry in view.entries(key))
    assert was_level or credit <= max(0, got - paid_out), f"Law 5: a credit of {credit}, where we got {got}"
    if not account.is_prepaid:
        assert credit <= 0 or not view.written_off(key), f"Law 6: a credit of {credit} beside a write-off"
    assert view.written_off(key) >= 0, "Law 6: more is recovered than was written off"


def a_write_off(town, account):
    """Law 7. A reversal or a rebill since then has changed the facts, and may open the matter again."""
    if write_off := town.world.write_offs.get(account.id):
        since = [entry for entry in town.view.entries(account.id) if entry.id > write_off.last_entry_id]
        if not any(entry.kind in ("reversal", "rebill") for entry in since):
            fees = [entry for entry in since if entry.kind == "late_fee" and entry.bill_id in write_off.bill_ids]
            assert not fees, f"Law 7: a fee follows a write-off: {fees}"


def field_orders(town, account):
    """Laws 10 and 11: an order is good for one day, and is called for all that day."""
    for order in town.view.open_orders:
        if (order.account_id, order.action, order.date) == (account.id, "cut off", town.day):
            assert account.id in town.view.due_for_cutoff, f"Law 10: {order} is out, and no cut-off is due"


def possible_use(town, account):
    """No more than 48 kWh a day for each kVA is charged, until a clerk has accepted some."""
    if account.location_id in town.world.with_use_accepted:
        return
    most = 48 * account.terms[0].kva
    for bill in town.view.bills:
        if bill.account_id == account.id:
            assert bill.kwh <= most * (bill.end - bill.start).days, f"Impossible use is billed: {bill.kwh} kWh"
    for entry in town.view.entries(account.id, "prepaid")[-40:]:
        if entry.reference.endswith(" kWh"):
            assert float(entry.reference.split()[0].replace(",", "")) <= most, f"Impossible use is charged: {entry}"


def late_fees_of_a_plain_account(town, account):
    """The laws above would all hold if no fee were ever charged."""
    view, key = town.view, account.id
    own = [bill for bill in view.bills if bill.account_id == key]
    is_plain = all(entry.kind in ("bill", "payment", "late_fee", "late_fee_credit") for entry in view.entries(key))
    if not own or not is_plain or key in town.world.ever_spared or any(entry.fund for entry in view.entries(key)):
        return
    if key in town.world.ever_grouped or any(bill.statement.is_drafted or bill.terms.overlook_cents for bill in own):
        return
    terms = [(b.id, b.bill_date, b.terms.due_date, b.total_cents, twin.penalty(b.rate, b.lines)) for b in own]
    fees = twin.late_fees(terms, [(entry.date, -entry.amount_cents) for entry in view.entries(key, "payment")])
    for bill in own:
        posted, is_assessed = view.late_fees(key)[bill.id], bill.terms.due_date < own[-1].bill_date
        assert posted == fees.get(bill.id, 0) or not (posted or is_assessed), f"A late fee of {posted}, where {fees}"


def a_bank_of_kwh(town, account):
    """Law 1: the netting, worked from each bill's two registers. A bill of several months is taken at its word."""
    own = [bill for bill in town.view.bills if bill.account_id == account.id]
    if account.id in town.view.waiting or account.location_id not in town.world.generating:
        return
    for before, bill in zip([None, *own], own, strict=False):
        netted, short = bill.statement.netted, bill.kwh - bill.received_kwh
        if netted is None or (town.day - bill.bill_date).days > 300:
            continue
        bank = before.statement.netted.closing_kwh if before and before.statement.netted else 0
        assert not before or netted.opening_kwh == bank, f"Law 1: a bank opens at {netted.opening_kwh}, after {bank}"
        if (bill.end - bill.start).days > 45 or bill.rate == "TOU":
            continue
        bank, credit = netted.opening_kwh, -sum(line.amount_cents for line in bill.lines if line.kind == "generation")
        if netted.plan == "BANK":
            left = max(0, bank - short)
            june = date(2026 + (bill.start > date(2026, 6, 30)) + (bill.start > date(2027, 6, 30)), 6, 1)
            is_settled = (
                bill.end == account.end_date or (bill.end - timedelta(1)).month == 6 or bill.start <= june < bill.end
            )
            wanted = (max(0, short - bank), 0 if is_settled else left, 4 * left * is_settled)
        else:
            paid = {"NET": 5 * max(0, -short), "BUY": 6 * bill.received_kwh, "": 0}[netted.plan]
            wanted = (max(0, short) if netted.plan == "NET" else bill.kwh, 0, paid + 4 * bank)
        assert (bill.billed_kwh, netted.closing_kwh, credit) == wanted, f"Law 1: {netted} should come to {wanted}"


_OF_EACH_ACCOUNT = (
    *(paying_as_asked, a_promised_draft, a_wrong_figure, money_that_we_got, a_write_off, field_orders),
    *(possible_use, late_fees_of_a_plain_account, a_bank_of_kwh),
)
