"""A bill's lines, each with the sentence that a clerk can read to the member."""

from html import escape

from PySide6.QtWidgets import QTextBrowser

from clerkapp.rules.billing.generation_words import Figure, bank_figures, generation_note, netting_figures
from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import dollars, figure


def _row(label: str, amount: str, working: str, *, bold: bool = False) -> str:
    weight = ' style="font-weight: 600"' if bold else ""
    return (
        f'<tr><td{weight}>{escape(label)}</td><td align="right"{weight}><nobr>{amount}</nobr></td>'
        f'<td style="padding-left: 12px">{escape(working)}</td></tr>'
    )


def _sum_row(*figures: Figure, note: str = "") -> str:
    *steps, (label, kwh) = figures
    return _row(label, f"{figure(kwh)} kWh", " ".join([*(f"{step}: {figure(one)}." for step, one in steps), note]))


class BillWorking(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The bill's working")
        self.setTabChangesFocus(True)
        self.document().setDocumentMargin(8)

    def show_bill(self, bill: Bill | None) -> None:
        if bill is None:
            self.clear()
            return
        rows = []
        for use in bill.statement.meters:
            kind = "an estimated " if use.estimated else ""
            times = f", times {figure(use.multiplier)}" if use.multiplier != 1 else ""
            working = f"From {use.previous} on {spoken(use.start)} to {kind}{use.present} on {spoken(use.end)}{times}."
            rows.append(_row(f"Meter {use.meter}", f"{figure(use.kwh)} kWh", working))
            if use.received:
                working = f"From {use.received[0]} to {use.received[1]}{times}."
                rows.append(_row("Received", f"{figure(use.received[2])} kWh", working))
        if netted := bill.statement.netted:
            rows.append(_sum_row(*netting_figures(netted, bill.kwh, bill.received_kwh)))
            if netted.has_a_bank:
                rows.append(_sum_row(*bank_figures(netted), note=generation_note(netted, bill)))
        period = ""
        for line in bill.lines:
            if line.period != period:
                period = line.period
                rows.append(f'<tr><td colspan="3"><i>{escape(period)}</i></td></tr>')
            rows.append(_row(line.label, dollars(line.amount_cents), line.working))
        versions = ", ".join(dict.fromkeys(line.version for line in bill.lines if line.version))
        rows.append(
            _row(
                "Current charges",
                dollars(bill.total_cents),
                f"Priced by rate and version: {versions}." * bool(versions),
                bold=True,
            )
        )
        rows += [_row(item.label, dollars(item.amount_cents), "") for item in bill.statement.after_charges]
        before = (
            bill.amount_due_cents - bill.total_cents - sum(item.amount_cents for item in bill.statement.after_charges)
        )
        due = f"Due {spoken(bill.terms.due_date)}."
        if before:
            due = f"With {dollars(abs(before))} {'brought forward' if before > 0 else 'of credit taken off'}. {due}"
        if corrected_on := bill.statement.corrected_on:
            rows.append(_row("Corrected", spoken(corrected_on), " ".join(bill.statement.changes)))
        else:
            rows.append(_row("Amount due", dollars(bill.amount_due_cents), due, bold=True))
        self.setHtml(f'<table cellspacing="0" cellpadding="3">{"".join(rows)}</table>')
