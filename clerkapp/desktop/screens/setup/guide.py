"""The guided set-up, which heads Today until the first bills are posted."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QLabel, QPushButton, QSizePolicy, QTabWidget

from clerkapp.desktop.screens.importing import import_dialog
from clerkapp.desktop.screens.importing.past_imports import offer_samples
from clerkapp.desktop.screens.members.account_forms import first_account
from clerkapp.desktop.screens.printers import open_printers
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.screens.setup.settings import DETAILS, DUE_DAYS, choose_logo
from clerkapp.desktop.screens.tariffs import tariff_forms
from clerkapp.desktop.screens.tariffs.new_rate import new_rate
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.office import settings
from clerkapp.office.setup import setting_up
from clerkapp.office.setup.setting_up import Standing
from clerkapp.office.today.next_steps import Today
from clerkapp.rules.wording import counted, listed

_RATES = 1  # the place of that step


class Guide(QTabWidget):
    _standing: Standing
    _has_chosen: bool

    def __init__(self, screen: Screen) -> None:
        super().__init__()
        self._screen, go = screen, screen.shell.go
        self._states = list[QLabel]()
        self._buttons = list[list[QPushButton]]()
        self._nexts = list[QPushButton]()
        self._done: list[bool] = []
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._add_step(
            "&1  Your details",
            "Statements carry your address, phone and logo, and ask members to mail their checks to that address. "
            "Your details also say how many days members have to pay.",
            ("Enter your details…", self._ask_details),
            ("Choose a logo…", partial(choose_logo, screen)),
        )
        self._add_step(
            "&2  Your rates",
            "A few business and prepaid rates of two Illinois cooperatives are here already. Say whether any is yours. "
            "Then choose New rate for each of your own rate sheets. A rider, such as the power cost adjustment, is "
            "billed once it has a value.",
            ("Choose your rates…", self._ask_rates),
            ("New rate…", partial(new_rate, screen, lambda version: screen.report(f"Saved rate {version.code}."))),
            ("Enter a rider's value…", partial(tariff_forms.enter_rider_value, screen)),
            ("Open Tariffs", partial(go, "tariffs")),
        )
        self._add_step(
            "&3  Your accounts",
            "Bring a spreadsheet with a row for each account: its number, name, address, rate, kVA, phase, meter and "
            "balance. Its start date and start read are those of the last read that was billed. You will see how the "
            "file is read before anything is saved.",
            ("Import accounts…", partial(import_dialog.import_file, screen, "accounts")),
            ("Save sample files…", partial(offer_samples, screen)),
            ("Add one by hand…", partial(first_account, screen)),
            ("Deposits and past use", partial(go, "imports", "moving in")),
        )
        self._add_step(
            "&4  Your reads",
            "Each meter needs a read later than the one that its account starts on. An unread one waits "
            "for a later run.",
            ("Import reads…", partial(import_dialog.import_file, screen, "reads")),
            ("Key them", partial(go, "reads")),
        )
        self._add_step(
            "&5  Your first bills",
            "Billing has three steps: review, post and print. The review saves nothing, so compare a few "
            "bills with your old system's there. Before the first run, line the printer up with your envelopes.",
            ("Go to Billing", partial(go, "billing")),
            ("Line up the printer…", partial(open_printers, screen)),
        )
        self._nexts[-1].hide()
        self.currentChanged.connect(self.focus_step)

    def _add_step(self, title: str, advice: str, *acts: tuple[str, Callable[[], object]]) -> None:
        buttons = [look.button(*act) for act in acts]
        self._buttons.append(buttons)
        self._nexts.append(look.button("&Next step", lambda: self.setCurrentIndex(self.currentIndex() + 1)))
        self._states.append(look.label(bold=True, wrap=True))
        page = look.column(
            look.label(advice, wrap=True),
            self._states[-1],
            look.STRETCH,
            look.row(*buttons, look.STRETCH, self._nexts[-1]),
            spacing=12,
        )
        self.addTab(look.panel(page, 16), title)

    def show_standing(self, status: Today, standing: Standing) -> None:
        self._standing, details, was_done = standing, standing.letterhead, self._done
        due, unread = sum(c.to_bill for c in status.cycles), sum(c.unread for c in status.cycles)
        reach = ", ".join(filter(None, [*details.address.splitlines(), details.phone]))
        riders = f" No value yet for {listed(standing.riders_without_value)}." if standing.riders_without_value else ""
        house = "" if standing.has_house_rate else " There is no monthly rate for a house yet: choose New rate."
        self._has_chosen = standing.has_chosen_rates or status.has_accounts
        steps = [
            (bool(details.address), f"{reach or 'No address yet'}. {'With a' if details.logo_id else 'No'} logo."),
            (
                bool(standing.offered) and self._has_chosen,
                f"Offered: {listed(standing.offered) if standing.offered else 'none'}.{riders}{house}"
                if self._has_chosen
                else "First choose your rates, so that no account is put on another cooperative's.",
            ),
            (
                status.has_accounts,
                f"{counted(standing.accounts, 'account')}." if status.has_accounts else "No accounts yet.",
            ),
            (
                due > unread,
                f"{due - unread:,} of {counted(due, 'meter')} read in the last few weeks."
                if due
                else "No meter is due a read yet.",
            ),
            (
                False,
                "The review will say which accounts are ready."
                if details.address
                else "First enter your address, in step 1.",
            ),
        ]
        self._done = [is_done for is_done, _ in steps]
        for place, (is_done, state) in enumerate(steps):
            self._states[place].setText(state)
            self.setTabText(place, look.SIGNS["done"] * is_done + self.tabText(place).removeprefix(look.SIGNS["done"]))
        if not was_done:  # take up after the last step that was done
            self.setCurrentIndex(max((place + 1 for place, is_done in enumerate(self._done) if is_done), default=0))
        if self._done != was_done or not self._next_button().property("accent"):
            self.focus_step()

    def _next_button(self) -> QPushButton:
        place = self.currentIndex()
        if self._done[place]:
            return self._nexts[place]
        return self._buttons[place][place == _RATES and self._has_chosen]  # if none was kept, New rate is next

    def focus_step(self) -> None:
        next_button = self._next_button()
        for button in self.findChildren(QPushButton):
            look.as_next_step(button, button is next_button)
        self._screen.setFocusProxy(next_button)
        if self._screen.has_the_keyboard:
            self._screen.setFocus()

    def _ask_details(self) -> None:
        shell = self._screen.shell

        def save(form: dict[str, str]) -> None:
            settings.save_some(shell.desk, form)
            shell.settings_changed.emit()

        self._screen.ask(
            "Your details", [Section("", [*DETAILS, DUE_DAYS])], settings.form_values(shell.desk), save, "Saved."
        ).form.focus("address")

    def _ask_rates(self) -> None:
        rates, desk = self._standing.rates, self._screen.shell.desk
        # A shipped rate is another cooperative's until the clerk says that it is not.
        checked = set(self._standing.offered) - set(() if self._has_chosen else self._standing.shipped)
        whose = {code: f" ({utility})" for code, utility in self._standing.shipped.items()}
        labels = {code: f"{code}, {name}{whose.get(code, '')}".replace("&", "&&") for code, name in rates.items()}
        self._screen.ask(
            "Your rates",
            [Section("", [Field(code, label, "flag") for code, label in labels.items()])],
            {code: code in checked for code in rates},
            lambda form: setting_up.choose_rates(desk, [code for code in rates if form[code] == "yes"]),
            "Saved.",
            intro="Which of these rates are yours? Check them with the space bar, or leave them all blank. "
            "The others are retired, and can be restored under Tariffs.",
        )
