"""When each kind of unattended work last ran, and how it ended."""

from datetime import datetime
from typing import Literal, NamedTuple

from sqlalchemy import delete, select

from clerkapp.store.books import Books
from clerkapp.store.schema.desk import job_run

# "link" is the latest word from the meter system, and "mail" from the mail server, whatever the work was.
Job = Literal["night", "sync", "reads", "link", "mail"]
Outcome = Literal["started", "done", "in part", "failed"]


class JobRun(NamedTuple):
    name: Job
    started_at: datetime
    outcome: Outcome
    summary: str = ""
    details: str = ""  # a line for each thing that was passed over


def latest(books: Books) -> dict[Job, JobRun]:
    return {row.name: JobRun(*row) for row in books.rows(select(job_run))}


def save(books: Books, run: JobRun) -> None:
    forget(books, run.name)
    books.insert(job_run, [run])


def forget(books: Books, name: Job) -> None:
    books.run(delete(job_run).where(job_run.c.name == name))
