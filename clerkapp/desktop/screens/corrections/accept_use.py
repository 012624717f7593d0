"""The form that accepts impossible use, from wherever the clerk meets it."""

from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.office.corrections import accepting
from clerkapp.office.inquiry.lookup import account_page

BUTTON = "Accept the use…"
_MOST_SHOWN = 4


def accept_use(screen: Screen, account_id: int | None) -> None:
    page = account_page(screen.shell.desk, account_id) if account_id else None
    if page is None or not page.doubts.impossible:
        screen.banner.say("There is nothing to accept. Choose an account that is held for impossible use.")
        return
    account, impossible = page.account, page.doubts.impossible
    words = [found.in_words for found in impossible[:_MOST_SHOWN]]
    if more := len(impossible[_MOST_SHOWN:]):
        words.append(f"…and {more:,} more, up to the date below.")
    words.append(
        f"That is more than the transformer can deliver. Once it is accepted, {account.contact.name} "
        "is charged for it. If a read or the kVA is wrong, cancel and correct that instead."
    )

    def submit(form: dict[str, str]) -> None:
        accepting.accept_use(screen.shell.desk, account.id, form)

    screen.ask(
        f"Accept the use: {account.number}",
        [Section("", [REASON, Field("date", "Up to the read of", "date")])],
        {"date": impossible[-1].after.date},
        submit,
        f"The use of account {account.number} is accepted.",
        ok="Accept",
        intro="\n\n".join(words),
    )
