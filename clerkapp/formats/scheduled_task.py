"""A task for Windows' Task Scheduler, as the XML that schtasks takes."""

import subprocess
from collections.abc import Mapping, Sequence
from datetime import datetime
from xml.etree.ElementTree import Element, SubElement, tostring

_SCHEMA = "http://schemas.microsoft.com/windows/2004/02/mit/task"
Parts = Mapping[str, "str | Parts"]


def _fill(parent: Element, parts: Parts) -> None:
    for name, part in parts.items():
        child = SubElement(parent, name)
        if isinstance(part, str):
            child.text = part
        else:
            _fill(child, part)


def task_xml(about: str, command: Sequence[str], first: datetime, every_minutes: int | None = None) -> bytes:
    """Daily, or every so many minutes. It runs as whoever schedules it, so that it can open that user's keyring."""
    start = {"StartBoundary": first.isoformat(timespec="seconds")}
    trigger: Parts = (
        {"TimeTrigger": {"Repetition": {"Interval": f"PT{every_minutes}M"}, **start}}
        if every_minutes
        else {"CalendarTrigger": {**start, "ScheduleByDay": {"DaysInterval": "1"}}}
    )
    task = Element("Task", version="1.2", xmlns=_SCHEMA)
    settings = {
        "MultipleInstancesPolicy": "IgnoreNew",
        "DisallowStartIfOnBatteries": "false",
        "StopIfGoingOnBatteries": "false",
        "StartWhenAvailable": "true",
        "WakeToRun": "false" if every_minutes else "true",
        "ExecutionTimeLimit": "PT30M" if every_minutes else "PT20H",
    }
    _fill(
        task,
        {
            "RegistrationInfo": {"Description": about},
            "Triggers": trigger,
            "Principals": {"Principal": {"LogonType": "InteractiveToken", "RunLevel": "LeastPrivilege"}},
            "Settings": settings,
            "Actions": {"Exec": {"Command": f'"{command[0]}"', "Arguments": subprocess.list2cmdline(command[1:])}},
        },
    )
    return ('<?xml version="1.0" encoding="UTF-16"?>\n' + tostring(task, encoding="unicode")).encode("utf-16")
