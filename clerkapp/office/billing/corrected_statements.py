"""The statements that a rebill issues."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from clerkapp.office.billing.plan_charges import PlanEffect
from clerkapp.office.billing.repricing import Correction
from clerkapp.rules.billing.differences import what_changed
from clerkapp.rules.billing.statement import Activity, Bill, Statement, activity_of, use_by_month
from clerkapp.rules.ledger.entries import FEE_KINDS, ROUND_UP, Entry, deferred_cents
from clerkapp.rules.ledger.history import History
from clerkapp.rules.ledger.owing import foretell
from clerkapp.store.bank import bank
from clerkapp.store.billing import bills, printing
from clerkapp.store.books import Books
from clerkapp.store.ledger import histories, plans


def _as_a_correction(correction: Correction, posted: Sequence[Entry], balance_cents: int, day: date) -> Statement:
    """Each of an account's ends in the same balance, so that they can be read in any order."""
    before, after = correction.before, correction.after
    rebills = [entry for entry in posted if entry.kind == "rebill"]
    levelling = sum(entry.fund_cents for entry in rebills)
    others = sum(entry.amount_cents for entry in rebills) - levelling - correction.change_cents
    fees = sum(entry.amount_cents for entry in posted if entry.kind in FEE_KINDS)
    activity = [
        Activity(before.bill_date, "Canceled bill", -before.total_cents),
        *([Activity(day, "Other bills corrected", others)] if others else []),
        *([Activity(day, "Late fees corrected", fees)] if fees else []),
    ]
    after_charges = [
        *([Activity(day, "Budget billing", levelling)] if levelling else []),
        *activity_of([entry for entry in posted if entry.kind not in ("rebill", *FEE_KINDS)]),
    ]
    return replace(
        after.statement,
        previous_cents=balance_cents - sum(entry.amount_cents for entry in posted),
        activity=tuple(activity),
        after_charges=tuple(after_charges),
        late_fee_cents=0,
        corrected_on=day,
        changes=tuple(what_changed(before, after)),
        added_cents=0 if after_charges else sum(max(0, entry.amount_cents) for entry in rebills),
        is_in_place=False,
        capital=(),
    )


def _in_place_of(original: Bill, after: Bill, shown: History, plan: PlanEffect, fee_cents: int) -> Statement:
    """The bill as its run would have made it, with whatever has been posted since."""
    since = [entry for entry in shown.entries if not shown.statements[-1].shows(entry)]
    own = [entry for entry in since if (entry.kind, entry.bill_id) == ("rebill", original.id)]
    gifts = [entry for entry in shown.entries if (entry.kind, entry.bill_id) == ("round_up", original.id)]
    others = [entry for entry in since if entry not in own and entry not in gifts]
    first = original.statement
    levelling = sum(item.amount_cents for item in first.after_charges if item.label == "Budget billing")
    levelling += sum(entry.fund_cents for entry in own)
    after_charges = [
        *([Activity(original.bill_date, "Budget billing", levelling)] if levelling else []),
        *activity_of([gift._replace(amount_cents=sum(entry.amount_cents for entry in gifts)) for gift in gifts[:1]]),
        *(item for item in first.after_charges if not item.label.startswith(("Budget billing", ROUND_UP))),
    ]
    return replace(
        after.statement,
        previous_cents=first.previous_cents + sum(entry.amount_cents for entry in others if entry.kind == "opening"),
        activity=(*first.activity, *activity_of(others)),
        after_charges=tuple(after_charges),
        late_fee_cents=fee_cents,
        plan=tuple(plan.rows(sum(entry.amount_cents for entry in shown.entries))),
        is_in_place=True,
        capital=first.capital,
    )


def corrected_statements(
    books: Books, corrections: Sequence[Correction], posted: Sequence[Entry], day: date
) -> list[Bill]:
    """Call it once the corrections, and all that follows from them, are posted."""
    ids = {correction.account.id for correction in corrections}
    loaded = histories.load(books, ids)
    uses = bills.past_use(books, ids, date.min)
    budgets = plans.budgets(books, ids)
    latest, unprinted = bills.latest_as_issued(books, ids), printing.unprinted_runs(books)
    seen, undrawn = printing.seen_in_any_form(books, ids), bank.with_a_promised_draft(books, ids)
    kwh = {(one.account.id, one.after.start): one.after.kwh for one in corrections}
    posted_to = defaultdict(list)
    for entry in posted:
        if entry.date <= day:
            posted_to[entry.account_id].append(entry)
    issued = []
    for correction in corrections:
        account, after = correction.account, correction.after
        last, shown = latest[account.id], loaded[account.id].through(day)
        balance, foretold = sum(entry.amount_cents for entry in shown.entries), foretell(shown, day, last.id)
        is_still_to_pay = day <= last.terms.due_date
        is_to_be_drawn = is_still_to_pay and (not last.statement.draft_cents or account.id in undrawn)
        if (
            after.first_id == last.id
            and last.run_id in unprinted
            and last.id not in seen
            and is_still_to_pay
            and not after.statement.corrected_on
        ):
            plan = PlanEffect(
                budgets.get(account.id) if last.statement.plan else None,
                behind_cents=deferred_cents(shown.entries, "budget"),
                unbilled_cents=deferred_cents(shown.entries, "agreement"),
            )
            statement = _in_place_of(last, after, shown, plan, foretold.fee_cents)
        else:
            statement = _as_a_correction(correction, posted_to[account.id], balance, day)
            agreed = PlanEffect(unbilled_cents=deferred_cents(shown.entries, "agreement"))
            statement = replace(statement, plan=tuple(agreed.rows(balance)))
        used = [use._replace(kwh=kwh.get((account.id, use.start), use.kwh)) for use in uses[account.id]]
        statement = replace(
            statement,
            mail_to=account.mail_on(day).mailing_lines,
            zip=account.mail_on(day).mailing_order,
            history=use_by_month([use for use in used if use.start <= after.start]),
            is_final=account.end_date is not None and account.end_date <= last.end,
            is_drafted=last.statement.is_drafted and balance > 0 and is_to_be_drawn and after.first_id == last.id,
            draft_on=last.statement.draft_on,
            draft_cents=last.statement.draft_cents,
            schedule=foretold.schedule,
            first_cutoff=foretold.first_cutoff,
        )
        issued.append(after._replace(statement=statement, amount_due_cents=balance))
    return issued
