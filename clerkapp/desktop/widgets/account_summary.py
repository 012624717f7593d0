"""The top of an account's page: who, where, what is owed, and a year of use."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel

from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.usage_chart import UsageChart
from clerkapp.office.inquiry.lookup import AccountPage
from clerkapp.rules.calendar import month_and_day, spoken
from clerkapp.rules.ledger.balance_words import owed_or_credit
from clerkapp.rules.ledger.entries import FUND_NAMES
from clerkapp.rules.members.account import PHASES
from clerkapp.rules.metering.usage import last_meter, on_dials
from clerkapp.rules.money import ZERO, dollars, figure
from clerkapp.rules.wording import counted


def _standing(page: AccountPage) -> list[str]:
    account, lines = page.account, []
    for due, cents in page.owed.schedule.by_date:
        lines.append(f"Due {spoken(due)}" if cents == page.owed.due_cents else f"{dollars(cents)} is due {spoken(due)}")
    if 0 < page.owed.unposted_fee_cents <= page.owed.due_cents:
        lines.append(f"Includes {dollars(page.owed.unposted_fee_cents)} of late fees not yet posted")
    lines += [f"{FUND_NAMES[fund]} held: {dollars(cents)}" for fund, cents in page.funds.items() if cents]
    lines += [f"{FUND_NAMES[fund]}: {owed_or_credit(cents)}" for fund, cents in page.deferred.items() if cents]
    if page.kwh_bank:
        lines.append(f"Bank: {figure(sum((entry.kwh for entry in page.kwh_bank), ZERO))} kWh")
    if not account.end_date:
        lines.append(f"Open since {spoken(account.start_date)}")
    return lines


def _what_is_billed(page: AccountPage) -> str:
    meter = last_meter(page.installations)
    times = f" × {figure(meter.multiplier)}" if meter and meter.multiplier != 1 else ""
    lights = sum(fitted.units for fitted, _ in page.devices if fitted.end is None)
    return (f"Meter {meter.number}{times}" if meter else "No meter") + f", {counted(lights, 'light')}" * bool(lights)


def _from_the_meter(page: AccountPage) -> str:
    installed = page.installations[-1]
    said = [
        f"Read {on_dials(r.reading, installed.meter.dials)} on {month_and_day(r.date)}" for r in installed.reads[-1:]
    ]
    if page.meter_said:
        state, at = page.meter_said
        said.append(f"{state} at {at:%H:%M}, {month_and_day(at.date())}")
    return "; ".join(said)


class AccountSummary(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setBackgroundRole(self.palette().ColorRole.Base)
        self.setAutoFillBackground(True)
        self._balance_heading, self.balance = look.label(soft=True), look.label(scale=1.8, bold=True)
        self._standing = self._text()
        self._mail_heading, self._mail = look.label(soft=True), self._text()
        self._service = self._text()
        self._chart = UsageChart()
        grid = QGridLayout(self)
        grid.setHorizontalSpacing(20)
        grid.setVerticalSpacing(3)
        grid.setContentsMargins(14, 10, 14, 10)
        headings = (
            self._balance_heading,
            self._mail_heading,
            *(look.label(text, soft=True) for text in ("Service", "kWh by month")),
        )
        for place, heading in enumerate(headings):
            grid.addWidget(heading, 0, place)
            grid.setColumnStretch(place, (9, 7, 10, 13)[place])
        grid.addLayout(look.column(self.balance, self._standing, grow=self._standing, spacing=2), 1, 0)
        for place, widget in enumerate((self._mail, self._service, self._chart), 1):
            grid.addWidget(widget, 1, place)

    def _text(self) -> QLabel:
        text = look.label(wrap=True)
        text.setAlignment(Qt.AlignmentFlag.AlignTop)
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        return text

    def show_page(self, page: AccountPage) -> None:
        account, terms = page.account, page.terms
        self._balance_heading.setText(
            ("Prepaid credit" if account.is_prepaid else "Credit") if page.owed.balance_cents < 0 else "Balance"
        )
        self.balance.setText(dollars(abs(page.owed.balance_cents)))
        self._standing.setText("\n".join(_standing(page)))
        self._mail.setText(
            "\n".join(filter(None, (*page.mail.mailing_lines, account.contact.phone, account.contact.email)))
        )
        self._mail_heading.setText("Mail to" if page.recipient.choice.how == "paper" else page.recipient.in_words)
        size = f"{figure(terms.kva)} kVA, {PHASES[terms.phase]}, " * bool(terms.kva)
        size += f"{figure(terms.horsepower)} hp, " if terms.horsepower else ""
        service = [
            account.location.service_address,
            f"{terms.rate}, {page.version.name}",
            size + account.profile.revenue_class if size else account.profile.revenue_class.capitalize(),
            f"{_what_is_billed(page)}, cycle {account.profile.cycle}",
            f"Member {account.member}",
        ]
        if page.others_of_member:
            others = [other.number for other in page.others_of_member]
            service[-1] += f", who also has {', '.join(others[:3])}{' and more' if others[3:] else ''}"
        if page.has_meter_system:
            service.append(_from_the_meter(page))
        self._service.setText("\n".join(service))
        self._chart.set_use(page.use_by_month if page.installations else None, page.received_by_month)
