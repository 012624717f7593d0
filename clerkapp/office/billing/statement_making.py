"""From an account's charges to its bill: the balance forward, plans, due dates, and all else that it prints."""

from collections.abc import Sequence
from dataclasses import replace

from clerkapp.office.billing.draft_promises import promising
from clerkapp.office.billing.plan_charges import BillPlans, PlanEffect
from clerkapp.office.billing.run_plan import Draft, RunPlan
from clerkapp.office.ledger.adjustments import closing_entries
from clerkapp.rules.billing.bill import Charges, Earlier, received_by_month
from clerkapp.rules.billing.statement import Activity, Bill, Statement, activity_of, use_by_month
from clerkapp.rules.calendar import DAY
from clerkapp.rules.capital.acts import notice_of
from clerkapp.rules.ledger.entries import Entry
from clerkapp.rules.ledger.history import History, Issued, PrepaidTime
from clerkapp.rules.ledger.late_fees import PaymentTerms, Unpaid
from clerkapp.rules.ledger.owing import Schedule, foretell
from clerkapp.rules.ledger.reconciling import what_follows
from clerkapp.rules.ledger.round_up import round_up
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.unusual_use import PastUse
from clerkapp.rules.policy import Policy
from clerkapp.rules.tariffs.penalties import NO_LATE_FEE, energy_cents
from clerkapp.rules.tariffs.tariff import Version
from clerkapp.store.bank import bank
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_ledger
from clerkapp.store.ledger import histories, ledger
from clerkapp.store.members import groups

_NOT_POSTED = -1  # stands for the number that the bill will get


class StatementMaker:
    """It loads in bulk for one run's accounts, and writes nothing."""

    def __init__(self, books: Books, due: Sequence[Account], plan: RunPlan, policy: Policy) -> None:
        self._plan, self._policy = plan, policy
        ids, day = [account.id for account in due], plan.bill_date
        self._last_bills = bills.last_bills(books, ids)
        self._plans = BillPlans(books, ids, day, policy)
        self._settlements = closing_entries(books, [account for account in due if account.end_date], day)
        self.groups = groups.of_accounts(books, ids)
        self._banks = {key: one for key, one in bank.enrolled(books, ids).items() if key not in self.groups}
        self._drawn = bank.drawn_since_a_return(books, self._banks.values())
        self._activity = ledger.not_yet_on_a_statement(books, ids, day)
        self._capital = capital_ledger.to_tell(books, ids, day)
        self._histories = histories.load(books, self._needing_a_replay(books, ids))

    def _needing_a_replay(self, books: Books, ids: Sequence[int]) -> set[int]:
        """For the rest, who owe nothing from before, the balance alone tells what the statement must say."""
        found = {*self._settlements, *self._drawn, *self._plans.account_ids, *ledger.with_any(books, "write_off", ids)}
        for key in ids:
            since = self._activity.get(key, ())
            forward_cents = self._last_asked_cents(key) + sum(entry.amount_cents for entry in since)
            has_only_paid = all(entry.kind == "payment" and entry.date < self._plan.bill_date for entry in since)
            if forward_cents > 0 or not has_only_paid or self._plan.prepaid_from:
                found.add(key)
        return found

    def _last_asked_cents(self, account_id: int) -> int:
        last = self._last_bills.get(account_id)
        return last.amount_due_cents if last else 0

    def make(
        self,
        account: Account,
        charges: Charges,
        past_use: Sequence[PastUse],
        warning: str | None,
        earlier: Sequence[Earlier] = (),
    ) -> Draft:
        is_final = charges.end == account.end_date
        settlement = self._settlements[account.id] if is_final else []
        is_last = is_final or charges.end == self._plan.prepaid_from
        effect = self._plans.effect(account.id, charges, is_last=is_last)
        if account.profile.round_up and not (is_last or effect.is_level):  # a level amount is already whole dollars
            gift = round_up(account.id, self._plan.bill_date, charges.total_cents, self._policy.charity)
            effect = effect._replace(entries=[gift, *effect.entries])
        bill = self._bill(account, charges, past_use, settlement, effect)
        if charges.netted:
            back = received_by_month([*earlier, Earlier(charges.start, charges.end, "", (), None, bill.received_kwh)])
            bill = bill._replace(statement=replace(bill.statement, netted=charges.netted, received_history=back))
        draft = Draft(account, bill, charges.versions, self._last_bills.get(account.id), warning, settlement, effect)
        draft = self._with_what_follows(draft) if account.id in self._histories else draft
        return self._with_bank_draft(draft) if account.id in self._banks else draft

    def _payment_terms(self, account: Account, version: Version) -> PaymentTerms:
        due, overlook_cents = self._plan.due_date, self._policy.overlook_cents
        if version.late_fee is None or account.profile.late_fee_exempt or self._plan.prepaid_from:
            return PaymentTerms(due, NO_LATE_FEE, overlook_cents)
        return PaymentTerms(due, version.late_fee, overlook_cents)

    def _after_charges(self, effect: PlanEffect) -> list[Activity]:
        installments = [
            Activity(entry.date, entry.label, entry.amount_cents) for entry in effect.entries if entry.amount_cents
        ]
        if effect.levelling_cents:
            return [Activity(self._plan.bill_date, "Budget billing", effect.levelling_cents), *installments]
        return installments

    def _bill(
        self,
        account: Account,
        charges: Charges,
        past_use: Sequence[PastUse],
        settlement: Sequence[Entry],
        effect: PlanEffect,
    ) -> Bill:
        plan, version, mail = self._plan, charges.versions[-1], account.mail_on(self._plan.bill_date)
        entries = [*self._activity.get(account.id, ()), *settlement]
        # An opening balance that was corrected before the first bill was never the member's.
        openings = {entry.id for entry in entries if entry.kind == "opening"}
        undone = {entry.link_id for entry in entries if entry.kind == "reversal" and entry.link_id in openings}
        entries = [entry for entry in entries if entry.id not in undone and entry.link_id not in undone]
        opening_cents = sum(entry.amount_cents for entry in entries if entry.kind == "opening")
        previous_cents = self._last_asked_cents(account.id) + opening_cents
        activity, after_charges = activity_of(entries), self._after_charges(effect)
        charged_cents = charges.total_cents
        amount_due = previous_cents + charged_cents + sum(item.amount_cents for item in (*activity, *after_charges))
        terms, asked_cents = self._payment_terms(account, version), charged_cents + effect.levelling_cents
        gift_cents = sum(entry.amount_cents for entry in effect.entries if entry.kind == "round_up")
        energy = energy_cents(charges.lines) if terms.fee.base == "energy_charges" else 0
        statement = Statement(
            account=account.number,
            mail_to=mail.mailing_lines,
            zip=mail.mailing_order,
            service_address=account.location.service_address,
            rate_name=version.name,
            previous_cents=previous_cents,
            activity=activity,
            late_fee_cents=terms.fee_cents(Unpaid(asked_cents, min(asked_cents, amount_due - gift_cents), energy)),
            meters=tuple(charges.meters),
            history=use_by_month([*past_use, PastUse(charges.start, charges.end, charges.kwh)]),
            is_final=charges.end == account.end_date,
            after_charges=tuple(after_charges),
            plan=tuple(effect.rows(amount_due)),
            schedule=Schedule(by_date=((plan.due_date, amount_due),) if amount_due > 0 else ()),
            capital=tuple(map(notice_of, self._capital.get(account.id, ()))),
        )
        return Bill(
            account_id=account.id,
            bill_date=plan.bill_date,
            cutoff_date=plan.cutoff_date,
            terms=terms,
            start=charges.start,
            end=charges.end,
            rate=version.code,
            revenue_class=account.class_on(charges.end - DAY),
            kwh=charges.kwh,
            billed_kw=charges.billed_kw,
            total_cents=charged_cents,
            amount_due_cents=amount_due,
            statement=statement,
            lines=charges.lines,
        )

    def _with_bank_draft(self, draft: Draft) -> Draft:
        bill, drawn = draft.bill, self._drawn.get(draft.account.id, ())
        entries = self._as_if_posted(draft).entries if drawn else ()
        return promising(draft, bill.amount_due_cents, self._banks[draft.account.id], drawn, entries)

    def _as_if_posted(self, draft: Draft) -> History:
        bill, history = draft.bill, self._histories[draft.account.id]
        settlement = [entry for entry in draft.settlement if entry.account_id == bill.account_id]
        history = history.with_unposted([*settlement, *draft.entries(_NOT_POSTED)])
        issued = Issued(
            _NOT_POSTED, bill.bill_date, bill.cutoff_date, bill.terms, bill.amount_due_cents, history.entries[-1].id
        )
        history = history._replace(statements=[*history.statements, issued])
        if start := self._plan.prepaid_from:
            return history._replace(prepaid_times=[*history.prepaid_times, PrepaidTime(start, None)])
        return history

    def _with_what_follows(self, draft: Draft) -> Draft:
        """The statement shows what its own posting brings about, and when each part of the amount is due."""
        bill, day = draft.bill, self._plan.bill_date
        followed = what_follows(self._as_if_posted(draft), day)
        shown = activity_of([entry for entry in followed if entry.date <= day])
        amount_due = bill.amount_due_cents + sum(item.amount_cents for item in shown)
        draft = draft._replace(bill=bill._replace(amount_due_cents=amount_due), followed=followed)
        foretold = foretell(self._as_if_posted(draft), day, _NOT_POSTED)
        statement = replace(
            bill.statement,
            late_fee_cents=foretold.fee_cents,
            after_charges=(*bill.statement.after_charges, *shown),
            plan=tuple(draft.plans.rows(amount_due)),
            schedule=foretold.schedule,
            first_cutoff=foretold.first_cutoff,
        )
        return draft._replace(bill=draft.bill._replace(statement=statement))
