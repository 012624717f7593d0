"""Putting the night's work, and a frequent sync beside it, in this PC's Task Scheduler."""

import hashlib
import json
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from datetime import datetime, time
from pathlib import Path

from clerkapp.formats.cells import Cells, whole
from clerkapp.formats.scheduled_task import task_xml
from clerkapp.office import this_pc, trail
from clerkapp.office.desk import Desk
from clerkapp.office.meter_system.links import link_of
from clerkapp.office.safekeeping import staff
from clerkapp.rules.calendar import DAY
from clerkapp.rules.policy import Schedule
from clerkapp.rules.refusal import Refusal
from clerkapp.store import settings

_NIGHT, _SYNC = ("night", "--scheduled"), ("meter-sync", "--orders-only", "--scheduled")


def _where(desk: Desk) -> str:
    return str(desk.place.resolve() if isinstance(desk.place, Path) else desk.place)


def _task_name(desk: Desk, words: tuple[str, ...]) -> str:
    name = re.sub(r"[^\w .-]", "_", desk.database.name)
    return f"clerkapp {words[0]} {name} {hashlib.sha256(_where(desk).encode()).hexdigest()[:6]}"


def _command(desk: Desk, words: tuple[str, ...]) -> list[str]:
    without_a_console = Path(sys.executable).with_name("pythonw.exe")
    python = without_a_console if without_a_console.exists() else sys.executable
    return [str(python), "-m", "clerkapp", "--db", _where(desk), *words]


def _schtasks(*words: str) -> str:
    """Returns its complaint, if it has one."""
    flags = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    try:
        command = [shutil.which("schtasks") or "schtasks", *words, "/F"]
        ran = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=60, creationflags=flags)
    except (OSError, subprocess.TimeoutExpired):
        return "it did not answer"
    return (" ".join((ran.stderr or ran.stdout).split()) or "it gave no reason") if ran.returncode else ""


def _time(text: str) -> time:
    found = re.fullmatch(r"(\d\d?)(?::([0-5]\d))? ?(?:([ap])\.?m?\.?)?", text.lower(), re.ASCII)
    if not found or int(found[1]) > (12 if found[3] else 23):
        raise Refusal(f'"{text}" is not a time of day, such as 2:00')
    hour = int(found[1]) % 12 + 12 * (found[3] == "p") if found[3] else int(found[1])
    return time(hour, int(found[2] or 0))


def _keep_login(desk: Desk, form: Mapping[str, str]) -> None:
    if not staff.may(staff.sign_in(desk, form), "billing clerk"):
        raise Refusal("that login must be at least a billing clerk", "name")
    if not this_pc.keep_secret(f"scheduled {_where(desk)}", json.dumps([form["name"], form["password"]])):
        raise Refusal("This PC has no keyring to keep that login in. Nothing was scheduled.")


def as_scheduled(desk: Desk) -> Desk:
    """Signed in as the login that was given when the work was scheduled."""
    if not (kept := this_pc.recall_secret(f"scheduled {_where(desk)}")):
        raise Refusal("This cooperative has staff logins, and this PC has none for scheduled work. Schedule it again.")
    return staff.sign_in(desk, dict(zip(("name", "password"), json.loads(kept), strict=True)))


def _save(desk: Desk, new: Schedule) -> None:
    def shown(one: Schedule) -> dict[str, str]:
        return {"schedule": f"{one.at:%H:%M}, and every {one.every_minutes} minutes, on {one.pc}" * bool(one.pc)}

    with desk.transaction("supervisor") as books:
        trail.record(books, "night's work", shown(settings.load(books, Schedule)), shown(new))
        settings.save(books, new)


def schedule(desk: Desk, form: Mapping[str, str]) -> str:
    """The form has `at` and `every_minutes`; and where there are logins, the `name` and `password` to run as."""
    desk.must_be("supervisor")
    cells, now, has_link = Cells(form), desk.clock(), bool(link_of(desk).url)
    at, every = (
        cells.get("at", _time, Schedule().at),
        cells.get("every_minutes", whole(1, 720), Schedule().every_minutes),
    )
    if not shutil.which("schtasks"):
        lines = [f"{at.minute} {at.hour} * * * {shlex.join(_command(desk, _NIGHT))}"]
        lines += [f"*/{min(every, 59)} * * * * {shlex.join(_command(desk, _SYNC))}"] * has_link
        raise Refusal("\n".join(["This PC has no Task Scheduler. For cron, use:", *lines, "Nothing was scheduled."]))
    if staff.has_logins(desk):
        _keep_login(desk, form)
    first = datetime.combine(now.date() + DAY * (at <= now.time()), at)
    tasks: dict[tuple[str, ...], bytes] = {
        _NIGHT: task_xml("Reads, the prepaid run, orders and a backup.", _command(desk, _NIGHT), first)
    }
    if has_link:
        tasks[_SYNC] = task_xml("Sends orders to meters, and confirms them.", _command(desk, _SYNC), now, every)
    with tempfile.TemporaryDirectory() as folder:
        for words, xml in tasks.items():
            (path := Path(folder) / "task.xml").write_bytes(xml)
            if complaint := _schtasks("/Create", "/TN", _task_name(desk, words), "/XML", str(path)):
                raise Refusal(f"Task Scheduler did not take the task for {words[0]}: {complaint.rstrip('.')}.")
    _save(desk, Schedule(platform.node() or "this PC", at, every * has_link, now))
    beside = f", and orders are sent every {every} minutes" * has_link
    return f"The night's work runs at {at:%H:%M}{beside}. Leave this PC on and signed in; it may be locked."


def unschedule(desk: Desk) -> None:
    with desk.reading("supervisor") as books:
        was = settings.load(books, Schedule)
    if was.pc.lower() == (platform.node() or "this PC").lower():
        for words in (_NIGHT, _SYNC)[: 1 + bool(was.every_minutes)]:
            name = _task_name(desk, words)
            if (complaint := _schtasks("/Delete", "/TN", name)) and "cannot find" not in complaint:
                raise Refusal(f"Task Scheduler did not remove {name}: {complaint.rstrip('.')}.")
    elif was.pc:
        raise Refusal(f"The work is scheduled on {was.pc}. Stop it there, or schedule it here instead.")
    _save(desk, Schedule())
