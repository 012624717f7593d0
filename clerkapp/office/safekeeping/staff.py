"""Staff logins. An office that has none runs as whoever is at the PC."""

import re
import secrets
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from clerkapp.formats.cells import Cells, one_of, words, yes_or_no
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.safekeeping.staff import ROLES, Login, Role
from clerkapp.rules.wording import counted
from clerkapp.store import settings
from clerkapp.store.books import Books
from clerkapp.store.database import PATIENCE_SECONDS
from clerkapp.store.safekeeping import logins

SHORTEST_PASSWORD = 8
_CODE_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"  # none that is read for another


def _hash(secret: str) -> str:
    from argon2 import PasswordHasher

    return PasswordHasher().hash(secret)


def _fits(stored: str, secret: str) -> bool:
    from argon2 import PasswordHasher
    from argon2.exceptions import InvalidHashError, VerificationError

    try:
        return PasswordHasher().verify(stored, secret)
    except (VerificationError, InvalidHashError):
        return False


def _named(books: Books, name: str) -> Login | None:
    return next((one for one in logins.every(books) if one.name.casefold() == " ".join(name.split()).casefold()), None)


def has_logins(desk: Desk) -> bool:
    with desk.reading(None) as books:
        return any(one.is_active for one in logins.every(books))


def signed_in(desk: Desk) -> Login | None:
    with desk.reading(None) as books:
        return next((one for one in logins.every(books) if one.id == desk.login_id and one.is_active), None)


def may(desk: Desk, least: Role) -> bool:
    return own.may(least) if (own := signed_in(desk)) else not has_logins(desk)


def _prove(desk: Desk, form: Mapping[str, str]) -> Login:
    """A right password writes nothing, so that signing in never waits for a bill run."""
    name, now = Cells(form).need("name", words(40)), desk.clock()
    with desk.reading(None) as books:
        one = _named(books, name)
    if one and one.wait_until and one.wait_until > now:
        seconds = int((one.wait_until - now).total_seconds()) + 1
        raise Refusal(
            f"There have been {one.failures} wrong passwords. Wait {counted(seconds, 'second')}, then try again."
        )
    is_right = _fits(one.password_hash if one else _hash(secrets.token_hex()), form.get("password", ""))
    if one and (one.failures or not is_right):
        with replace(desk, user=one.name, patience_seconds=PATIENCE_SECONDS).transaction(None) as books:
            one = _named(books, name) or one
            logins.save(books, one._replace(failures=0, wait_until=None) if is_right else one.after_a_failure(now))
            if not is_right:
                trail.record(
                    books, f"login {one.name}", {"wrong passwords": one.failures}, {"wrong passwords": one.failures + 1}
                )
    if not (one and is_right and one.is_active):
        raise Refusal("That name and password do not match a login.", "password")
    return one


def sign_in(desk: Desk, form: Mapping[str, str]) -> Desk:
    one = _prove(desk, form)
    return replace(desk, user=one.name, login_id=one.id, approvers=[])


def approve(desk: Desk, form: Mapping[str, str]) -> None:
    """The second person's name and password, good for this desk's next transaction."""
    second, own = _prove(desk, form), signed_in(desk)
    if own is None or not second.may_approve_for(own):
        raise Refusal("The second person must be someone else, and one of the two a supervisor.", "name")
    desk.approvers[:] = [second.name]


def list_logins(desk: Desk) -> list[Login]:
    with desk.reading() as books:
        return [one._replace(password_hash="") for one in logins.every(books)]


def _new_hash(form: Mapping[str, str], field: str = "password") -> str:
    if len(form.get(field, "")) < SHORTEST_PASSWORD:
        raise Refusal(f"it needs at least {SHORTEST_PASSWORD} characters", field)
    if form[field] != form.get("again"):
        raise Refusal("it is not the same as the first", "again")
    return _hash(form[field])


def _store(books: Books, old: Login | None, new: Login, reason: str = "") -> int:
    def shown(one: Login | None) -> dict[str, Any]:
        return {"role": one.role, "active": one.is_active} if one else {}

    is_new_password = old is None or old.password_hash != new.password_hash
    trail.record(
        books, f"login {new.name}", shown(old), shown(new) | ({"password": "set"} if is_new_password else {}), reason
    )
    return logins.save(books, new._replace(failures=0, wait_until=None) if is_new_password else new)


def _issue_code(books: Books) -> str:
    letters = "".join(secrets.choice(_CODE_LETTERS) for _ in range(20))
    settings.set_text(books, settings.RECOVERY_HASH, _hash(letters))
    trail.record(books, "logins", {}, {"recovery code": "issued"})
    return "-".join(letters[start : start + 5] for start in range(0, 20, 5))


def new_recovery_code(desk: Desk) -> str:
    with desk.transaction("supervisor") as books:
        return _issue_code(books)


def save_login(desk: Desk, form: Mapping[str, str], login_id: int | None = None) -> tuple[Desk, str | None]:
    """Add a login, or change one; a blank password stays as it was. A name is never changed, as entries bear it.

    The first one is the supervisor at this desk, and comes with the recovery code.
    """
    cells = Cells(form)
    role = cells.need("role", one_of(ROLES))
    hashed = _new_hash(form) if form.get("password") or login_id is None else None
    with desk.transaction("supervisor") as books:
        staff = logins.every(books)
        old = next((one for one in staff if one.id == login_id), None)
        name = old.name if old else cells.need("name", words(40))
        if old is None and _named(books, name):
            raise Refusal(f"there is already a login {name}", "name")
        new = (old or Login(name, role, ""))._replace(role=role, is_active=cells.get("is_active", yes_or_no, True))
        key = _store(books, old, new._replace(password_hash=hashed or new.password_hash))
        active = [one for one in logins.every(books) if one.is_active]
        if active and not any(one.role == "supervisor" for one in active):
            raise Refusal("there must be a supervisor for as long as there are logins", "role")
        if new.is_active and not any(one.is_active for one in staff):
            return replace(desk, user=name, login_id=key), _issue_code(books)
        return desk, None


def change_password(desk: Desk, form: Mapping[str, str]) -> None:
    """One's own, given the present one."""
    own, hashed = _prove(desk, {**form, "name": desk.user}), _new_hash(form, "new")
    with desk.transaction("auditor") as books:
        own = _named(books, own.name) or own
        _store(books, own, own._replace(password_hash=hashed))


def recover(desk: Desk, form: Mapping[str, str]) -> str:
    """Set a supervisor's password with the recovery code, which that uses up. Returns the next code."""
    cells, hashed = Cells(form), _new_hash(form)
    code, name = re.sub(r"[\s-]", "", cells.need("code", words(40)).upper()), cells.need("name", words(40))
    with replace(desk, user=name).transaction(None) as books:
        if not _fits(settings.text_of(books, settings.RECOVERY_HASH) or "", code):
            raise Refusal("that is not the recovery code", "code")
        if (one := _named(books, name)) is None or not one.may("supervisor"):
            raise Refusal(f"no supervisor is called {name}", "name")
        _store(books, one, one._replace(password_hash=hashed), "With the recovery code.")
        return _issue_code(books)
