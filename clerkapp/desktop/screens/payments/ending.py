"""How a flow at the counter ends: with its paper, and with anything that the clerk must act on."""

from collections.abc import Callable, Sequence

from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Printout


def end_with_paper(screen: Screen, done: str, news: Sequence[str], make: Callable[[Desk], Printout]) -> None:
    """The preview hides the screen's message, so news such as "Tell the crew now" comes first."""
    screen.report_news(done, news)
    if not news:
        preview(screen, make)
        return
    dialog = dialogs.Dialog(screen, "Before you print", "Show the paper", lambda: None, cancel="")
    dialog.finished.connect(lambda: preview(screen, make))
    dialog.present(look.label("\n\n".join(news), bold=True, wrap=True), look.label("Press Space to go on.", soft=True))
    dialog.ok.setFocus()
    dialog.ignore_enter()
