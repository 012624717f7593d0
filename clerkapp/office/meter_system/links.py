"""Naming the meter system, trying it, and opening the way to it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from urllib.parse import urlsplit

from clerkapp.formats.cells import Cells, whole
from clerkapp.office import this_pc, trail
from clerkapp.office.desk import Desk
from clerkapp.office.meter_system.stand_in import StandIn
from clerkapp.rules.meter_system.link import STAND_IN, MeterLink, MeterSystem, NoAnswer, NotTaken
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed
from clerkapp.store import job_runs, settings
from clerkapp.store.books import Books
from clerkapp.store.job_runs import JobRun

PASSWORD = "CLERKAPP_METER_PASSWORD"
IS_A_COPY = (
    "These books are a copy, or have been restored or moved, so they send no orders. "
    "If they are the live books, a supervisor can say so under Go, Meter system."
)
NOT_SET_UP = "No meter system is set up. Go to Meter system and choose Set up, or run set-meter-system."
_UNSAVED = "This PC has no keyring, so the password is forgotten when the program closes."


def link_of(desk: Desk) -> MeterLink:
    with desk.reading() as books:
        return settings.load(books, MeterLink)


def is_a_copy(desk: Desk, books: Books) -> bool:
    return settings.load(books, MeterLink).is_for_other_books(desk.home(books))


def _password_name(link: MeterLink) -> str:
    return f"meter system {link.user} {link.url}"


def _address(text: str) -> str:
    try:
        parts = urlsplit(text)
        is_whole = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and " " not in parts.netloc
    except ValueError:
        is_whole = False
    if "@" in text.partition("?")[0]:
        raise Refusal("it must not hold a user name or password, which have fields of their own")
    if not is_whole or not text.isprintable() or len(text) > 300:
        raise Refusal("it must be a web address, such as https://meters.example/MDM_Server.asmx")
    return parts._replace(query="" if parts.query.lower() == "wsdl" else parts.query, fragment="").geturl()


def _client(desk: Desk, link: MeterLink, password: str | None = None) -> MeterSystem:
    if link.url == STAND_IN:
        return StandIn(desk)
    from clerkapp.formats.meter_system.multispeak import MultiSpeak  # zeep is slow to load

    if not link.url:
        raise Refusal(NOT_SET_UP)
    password = password or this_pc.recall_password(_password_name(link), PASSWORD) or ""
    if link.user and not password:
        raise NotTaken(
            f"This PC does not have the meter system's password. Type it under Go, Meter system, or set {PASSWORD}."
        )
    return MultiSpeak(link.url, link.user, password, lambda: desk.step("Waiting for the meter system"))


def _note_contact(desk: Desk, fault: str) -> None:
    with suppress(Refusal), desk.unwatched().transaction("cashier") as books:
        job_runs.save(books, JobRun("link", books.now, "failed" if fault else "done", fault))


Opening = Callable[[Desk, MeterLink], MeterSystem]


@contextmanager
def contact(opening: Opening | None, desk: Desk) -> Iterator[MeterSystem]:
    """How it ends is kept, so that Today can say when the link is down."""
    try:
        yield (opening or _client)(desk, link_of(desk))
    except (NotTaken, NoAnswer) as refusal:
        _note_contact(desk, str(refusal))
        raise
    _note_contact(desk, "")


def _tried(system: MeterSystem) -> str:
    from clerkapp.formats.meter_system.multispeak import NEEDED, MultiSpeak

    system.ping()
    if not isinstance(system, MultiSpeak):
        return "The stand-in answers. It is part of the demo, and switches no real meter."
    lacking = [name for name in NEEDED if not system.offers(name)]
    return "The meter system answers." + (f" It does not offer {listed(lacking, 'or')}." if lacking else "")


def _save(books: Books, new: MeterLink) -> None:
    def shown(link: MeterLink) -> dict[str, object]:
        return {"address": link.url, "user": link.user, "most disconnects": link.most_disconnects}

    trail.record(books, "meter system", shown(settings.load(books, MeterLink)), shown(new))
    settings.save(books, new)
    job_runs.forget(books, "link")


def set_up(desk: Desk, form: Mapping[str, str]) -> str:
    """It is tried first, and saved only if it answers. A blank password is the one that this PC has."""
    desk.must_be("supervisor")
    cells, old = Cells(form), link_of(desk)
    url = STAND_IN if cells.text("url", 1000) == old.url == STAND_IN else cells.need("url", _address)
    most = cells.get("most_disconnects", whole(0, 100_000), old.most_disconnects)
    link = MeterLink(url, cells.text("user", 100), cells.flag("allow_http"), most)
    if url.startswith("http:") and not link.allows_http:
        raise Refusal(
            "Over plain HTTP, anyone on the network can read the password. "
            "Use https, or choose to allow plain HTTP (for a command, --allow-http).",
            "allow_http",
        )
    password = form.get("password") or this_pc.recall_password(_password_name(link), PASSWORD) or ""
    if not password.isprintable():
        raise Refusal("it has a character that cannot be sent", "password")
    if link.user and not password:
        raise Refusal(f"it is needed; for a command, set {PASSWORD}", "password")
    said = _tried(_client(desk, link, password))
    with desk.transaction("supervisor") as books:
        _save(books, replace(link, home=desk.home(books)))
    is_kept = not form.get("password") or this_pc.keep_password(_password_name(link), password)
    return said if is_kept else f"{said} {_UNSAVED}"


def use_the_stand_in(desk: Desk) -> None:
    with desk.transaction("supervisor") as books:
        _save(books, MeterLink(STAND_IN))


def remove(desk: Desk) -> None:
    with desk.transaction("supervisor") as books:
        _save(books, MeterLink())


def say_these_are_live(desk: Desk) -> None:
    with desk.transaction("supervisor") as books:
        settings.save(books, replace(settings.load(books, MeterLink), home=desk.home(books)))
        trail.record(books, "meter system", {}, {"orders go out from": desk.database.name})


def try_link(desk: Desk) -> str:
    desk.must_be("cashier")
    with contact(None, desk) as system:
        return _tried(system)


def give_password(desk: Desk, form: Mapping[str, str]) -> str:
    """For another desk. It is kept only if it works."""
    desk.must_be("cashier")
    link, password = link_of(desk), form.get("password", "")
    if not (password and password.isprintable()):
        raise Refusal("it must be filled in", "password")
    said = _tried(_client(desk, link, password))
    _note_contact(desk, "")
    return said if this_pc.keep_password(_password_name(link), password) else f"{said} {_UNSAVED}"
