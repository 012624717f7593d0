"""The forms for lights and other devices: their prices, an account's, and turning a fee into one."""

from collections.abc import Sequence

from clerkapp.desktop.screens.billing.rebill import rebill_waiting
from clerkapp.desktop.screens.members.account_forms import CORRECTING, edit
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.office.devices import account_devices, fee_conversion, price_list
from clerkapp.office.inquiry.lookup import AccountPage
from clerkapp.rules.calendar import add_months
from clerkapp.rules.money import unit_price
from clerkapp.rules.tariffs.devices import DevicePrice, Fitted
from clerkapp.rules.wording import counted

_PRICE = (
    Field("device", "Code", "short", "such as LED40"),
    Field("label", "Name on the bill"),
    Field("effective", "From", "date"),
    Field("price", "Price", "short", "dollars, or cents with c"),
    Field("per", "For each", "choice", choices={"month": "Month", "day": "Day"}),
    Field("kwh", "Deemed kWh", "short", "a month; blank if behind the meter"),
    CORRECTING,
)


def _which(screen: Screen) -> Field | None:
    if not (offered := price_list.on_offer(screen.shell.desk)):
        screen.banner.say("No light has a price yet. Enter one under Tariffs, Lights.", "warning")
        return None
    choices = {price.device: f"{price.device}, {price.label}: {price.in_words}" for price in offered}
    return Field("device", "Light", "choice", choices=choices)


def enter_price(screen: Screen, like: DevicePrice | None = None, *, is_correction: bool = False) -> None:
    def submit(form: dict[str, str]) -> None:
        touched = price_list.set_price(screen.shell.desk, form | {"is_new": "no" if like else "yes"})
        screen.report("Saved.")
        if touched:
            rebill_waiting(screen, touched, form["reason"].strip())

    values = like._asdict() | {"price": unit_price(like.price), "kwh": like.kwh or ""} if like else {}
    if like and not is_correction:
        values["effective"] = add_months(max(screen.shell.today(), like.effective).replace(day=1), 1)
    title = "Correct a price" if is_correction else "New price" if like else "New light"
    form = screen.ask(title, [Section("", _PRICE)], values, submit).form
    form.editors["device"].setEnabled(like is None)
    form.editors["effective"].setEnabled(not is_correction)
    form.focus("price" if is_correction else "effective" if like else "device")


def add_device(screen: Screen, page: AccountPage) -> None:
    if which := _which(screen):
        fields = [which, Field("count", "How many", "short"), Field("tag", "Pole or tag", "short")]
        fields += [Field("from", "From", "date"), CORRECTING]
        has_begun = page.bills or page.installations
        values = {"count": 1, "from": screen.shell.today() if has_begun else page.account.start_date}
        intro = "It is billed by the day from this date, on top of the rate's minimum."
        edit(screen, page, "Add a light", [Section("", fields)], values, account_devices.add_device, intro)


def end_device(screen: Screen, page: AccountPage, fitted: Fitted) -> None:
    fields = [Field("date", "Taken down on", "date", "blank to put it back" * bool(fitted.end))]
    fields += [Field("count", "How many", "short", f"of {fitted.units:,}")] * (fitted.units > 1)
    edit(
        screen,
        page,
        f"End {fitted.device}",
        [Section("", [*fields, CORRECTING])],
        {"date": fitted.end or screen.shell.today(), "count": fitted.units},
        lambda desk, key, form: account_devices.end_device(desk, key, fitted.id, form),
        "To undo a light that was added by mistake, end it on its first day.",
    )


def turn_fee_into_device(screen: Screen, fees: Sequence[str], account_id: int | None = None) -> None:
    """With no account, for every account that carries the fee."""
    if not fees:
        screen.banner.say("No account carries a monthly fee." if account_id is None else "It has no monthly fee.")
    elif which := _which(screen):
        fields = [Field("fee", "Monthly fee", "choice", choices={name: name for name in fees}), which]
        intro = (
            f"{'On every account, the' if account_id is None else 'The'} fee ends and the light starts on this date, "
            "or where billing has reached if that is later. A fee of just twice the price becomes two lights."
        )

        def submit(form: dict[str, str]) -> None:
            count = fee_conversion.turn_into_device(screen.shell.desk, form, account_id)
            screen.report(f"Turned {counted(count, 'monthly fee')} into {form['device']}.")

        sections = [Section("", [*fields, Field("date", "From", "date")])]
        screen.ask("Turn a fee into a light", sections, {"date": screen.shell.today()}, submit, intro=intro)
