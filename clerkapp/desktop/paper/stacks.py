"""The order in which a document goes to the printer."""

from collections.abc import Iterable, Sequence

from clerkapp.desktop.paper.sending import Stack
from clerkapp.office.printouts import Placed, Printout
from clerkapp.rules.wording import counted


def in_print_order(statements: Iterable[Placed], two_sided: bool) -> list[Placed]:
    """Those of one sheet can go through a folding machine, so they come first. Each stack is in mailing order."""
    return sorted(statements, key=lambda one: (one.sheets(two_sided) > 1, one.pages.start))


def of_statements(in_order: Sequence[Placed], two_sided: bool) -> list[Stack]:
    single = [one.pages for one in in_order if one.sheets(two_sided) == 1]
    longer = [one.pages for one in in_order[len(single) :]]
    divider = (
        "Stuff the rest by hand",
        f"{counted(len(longer), 'statement')} of more than one sheet.",
        "Do not mail this sheet.",
    )
    return [stack for stack in (Stack(single), Stack(longer, divider)) if stack.pieces]


def of_pages(printout: Printout, pages: range, two_sided: bool) -> list[Stack]:
    """Only a report runs on to the back of a sheet. The next notice or receipt is another member's."""
    step = 2 if two_sided and printout.kind == "reports" else 1
    return [Stack([pages[first : first + step] for first in range(0, len(pages), step)])]
