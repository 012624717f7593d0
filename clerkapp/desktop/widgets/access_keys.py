"""Gives every label, button and tab an Alt key that nothing else in view has. A written & is kept."""

import re
from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QLabel, QMenu, QStackedWidget, QTabBar, QWidget

MENU_KEYS = "fgh"  # File, Go and Help
Caption = tuple[str, Callable[[str], None]]


def key_of(text: str) -> str:
    found = re.search(r"&(\w)", text.replace("&&", ""))
    return found[1].lower() if found else ""


def _walk(widget: QWidget, pages: list[QWidget]) -> Iterator[Caption]:
    for child in widget.children():
        if isinstance(child, QMenu):
            _assign([(action.text(), action.setText) for action in child.actions()], "")
        elif not isinstance(child, QWidget) or child.isWindow() or isinstance(child, QAbstractItemView):
            continue
        elif isinstance(child, QStackedWidget):
            pages += [page for place in range(child.count()) if (page := child.widget(place))]
        elif isinstance(child, QTabBar):
            yield from ((child.tabText(place), partial(child.setTabText, place)) for place in range(child.count()))
        else:
            if isinstance(child, QAbstractButton) or (isinstance(child, QLabel) and child.buddy()):
                yield child.text(), child.setText
            yield from _walk(child, pages)


def _choices(text: str) -> list[int]:
    """Where the & could go: the first letters of words, then the rest."""
    places = [found.start() for found in re.finditer(r"[A-Za-z0-9]", text)]
    return sorted(places, key=lambda place: place > 0 and text[place - 1].isalnum())


def _assign(captions: list[Caption], taken: str) -> str:
    taken += "".join(key_of(text) for text, _ in captions)
    texts = {n: text for n, (text, _) in enumerate(captions) if not key_of(text)}
    holders: dict[str, tuple[int, int]] = {}

    def claim(n: int, tried: set[str]) -> bool:
        # Take a free letter if there is one; otherwise ask its holder to move.
        choices = [(place, texts[n][place].lower()) for place in _choices(texts[n])]
        for place, key in sorted(choices, key=lambda choice: choice[1] in holders):
            if key not in taken and key not in tried:
                tried.add(key)
                if key not in holders or claim(holders[key][0], tried):
                    holders[key] = (n, place)
                    return True
        return False

    for n in texts:
        claim(n, set())
    for n, place in holders.values():
        captions[n][1](f"{texts[n][:place]}&{texts[n][place:]}")
    return taken + "".join(holders)


def assign_access_keys(widget: QWidget, taken: str = "") -> None:
    pages: list[QWidget] = []
    taken = _assign(list(_walk(widget, pages)), taken)
    for page in pages:
        assign_access_keys(page, taken)


def keys_in(widget: QWidget) -> str:
    """The keys in use on it, for giving others to a part that is added later."""
    return "".join(key_of(text) for text, _ in _walk(widget, []))
