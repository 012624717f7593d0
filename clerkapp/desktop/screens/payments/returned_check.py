"""A check that the bank sent back, in one step: find it, see all that it paid, charge the fee, print the letter."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QComboBox

from clerkapp.desktop.screens.payments.ending import end_with_paper
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.office.ledger import reversals
from clerkapp.office.ledger.posting import Consequences
from clerkapp.office.members import fees
from clerkapp.office.payments import finding_checks, return_letters
from clerkapp.office.payments.finding_checks import SEARCHED_MONTHS, Check
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import dollars, from_cents
from clerkapp.rules.payments.receipt import METHODS, Share, Taken
from clerkapp.rules.payments.returned import CAUSES
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.fees import RETURNED_PAYMENT_FEE

_LISTED_SHARES = 8
# None is chosen for the clerk, so Enter after the check's number cannot post it unseen.
_WHY = {"": ""} | {key: words.capitalize() for key, words in CAUSES.items()}


def _named(taken: Taken) -> str:
    receipt = taken.receipt
    return f"{METHODS[receipt.method]} {receipt.reference}".strip() + f" for {dollars(receipt.amount_cents)}"


def _part(share: Share) -> str:
    on = share.moved_to or share
    return f"{dollars(share.amount_cents)} on {on.account}, {on.name}" + f" ({share.purpose.lower()})" * bool(
        share.fund
    )


def _whole(check: Check) -> str:
    taken = check.taken
    lines = [f"{_named(taken)}, paid {spoken(taken.receipt.date)}, receipt {taken.number}"]
    lines += [f"    {_part(share)}" for share in taken.shares[:_LISTED_SHARES]]
    if more := taken.shares[_LISTED_SHARES:]:
        lines.append(f"    {dollars(sum(share.amount_cents for share in more))} on {len(more)} more")
    if not check.stands:
        lines.append(f"{look.SIGNS['warning']}It has already been returned, reversed or voided.")
    elif taken.shares[1:]:
        lines.append("It comes off them all. The fee and the letter go to the first.")
    return "\n".join(lines)


class _ReturnedCheck:
    def __init__(self, screen: Screen, given: Check | None) -> None:
        self._screen, self._desk = screen, screen.shell.desk
        self._found = [given] if given else []
        usual = fees.usual_cents(self._desk, RETURNED_PAYMENT_FEE)
        fields = [
            *([] if given else [Field("number", "Check number", "short"), Field("which", "Whose", "choice")]),
            Field("cause", "Why", "choice", choices=_WHY),
            Field("fee", "Fee", "short", "blank for none"),
            Field("date", "Returned on", "date"),
        ]
        values = {"fee": usual and from_cents(usual), "date": self._desk.today}
        dialog = screen.ask("Returned check", [Section("", fields)], values, self._post, ok="Post and print the letter")
        self._form, self._shown = dialog.form, look.label(wrap=True)
        self._shown.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._shown.setMinimumHeight(self._shown.fontMetrics().lineSpacing() * 4)
        if isinstance(layout := dialog.layout(), QBoxLayout):
            layout.insertWidget(0 if given else 1, self._shown)
        self._dialog = dialog
        dialog.setMinimumWidth(dialog.fontMetrics().horizontalAdvance("0" * 70))
        dialog.form.edited.connect(lambda field: self._edited(field))
        dialog.accepted.connect(lambda: self._print())
        self._edited("which" if given else "number")

    @property
    def _chosen(self) -> Check | None:
        if not self._found[1:]:
            return next(iter(self._found), None)
        return next((one for one in self._found if str(one.taken.number) == self._form.value("which")), None)

    def _edited(self, field: str) -> None:
        if field == "number":
            self._find()
        if field in ("number", "which"):
            self._shown.setText(_whole(self._chosen) if self._chosen else self._why_none())
            self._dialog.adjustSize()

    def _find(self) -> None:
        """Where several members have written that number, none is chosen for the clerk."""
        self._found = finding_checks.checks_numbered(self._desk, self._form.value("number"))
        if standing := [one for one in self._found if one.stands]:
            self._found = standing
        which = self._form.editors["which"]
        assert isinstance(which, QComboBox)
        which.clear()
        which.addItem("", "")
        for taken, _ in self._found:
            words = f"{taken.shares[0].name}, {dollars(taken.receipt.amount_cents)}, {spoken(taken.receipt.date)}"
            which.addItem(words, str(taken.number))
        self._form.show_field("which", bool(self._found[1:]))

    def _why_none(self) -> str:
        if self._found:
            return f"{len(self._found)} checks have that number. Choose whose it is."
        if self._form.value("number").strip():
            return (
                f"No check of the last {SEARCHED_MONTHS} months has that number. "
                "Open the member's account, and choose the payment in its ledger."
            )
        return "Type the number on the check."

    def _post(self, form: dict[str, str]) -> None:
        if self._chosen is None:
            raise Refusal(self._why_none(), "which" if self._found else "number")
        if self._chosen.stands and not form["cause"]:
            raise Refusal("Choose why the bank sent it back.", "cause")
        self._taken = self._chosen.taken
        self._followed: Consequences = reversals.return_check(self._desk, self._taken.number, form)

    def _print(self) -> None:
        taken = self._taken
        done = f"{_named(taken)} is returned, and no longer counts as paid."
        end_with_paper(
            self._screen, done, self._followed.news, lambda desk: return_letters.print_letters(desk, taken.number)
        )


def returned_check(screen: Screen, receipt_number: int | None = None) -> None:
    """With no receipt, it asks for the check's number."""
    _ReturnedCheck(
        screen, finding_checks.check_of_receipt(screen.shell.desk, receipt_number) if receipt_number else None
    )
