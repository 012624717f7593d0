"""Keeping a record of unattended work, so that Today can say when it last ran and how it ended."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from clerkapp.office.desk import Desk
from clerkapp.rules.refusal import Cancelled, Refusal
from clerkapp.store import job_runs
from clerkapp.store.job_runs import Job as Job
from clerkapp.store.job_runs import JobRun as JobRun
from clerkapp.store.job_runs import Outcome

JOB_NAMES: dict[Job, str] = {"night": "The night's work", "sync": "Meter sync", "reads": "Get reads"}
OUTCOME_WORDS: dict[Outcome, str] = {
    "done": "Done",
    "in part": "Done in part",
    "failed": "Failed",
    "started": "Unfinished",
}
_MOST_DETAILS = 2000


@dataclass
class Report:
    done: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # each stopped a whole step

    @property
    def outcome(self) -> Outcome:
        return "failed" if self.faults else "in part" if self.passed_over else "done"

    @property
    def summary(self) -> str:
        left = f"Passed over: {len(self.passed_over):,}." * bool(self.passed_over)
        return " ".join(filter(None, dict.fromkeys([*self.faults, *self.done, left]))) or "There was nothing to do."

    def add(self, other: "Report") -> None:
        self.done += other.done
        self.passed_over += [line for line in other.passed_over if line not in self.passed_over[-_MOST_DETAILS:]]
        self.faults += [line for line in other.faults if line not in self.faults]

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """A step that is refused stops no later one."""
        try:
            yield
        except Refusal as refusal:
            self.add(Report(faults=[refusal.sentence()]))


@contextmanager
def recorded(job: Job, desk: Desk) -> Iterator[Report]:
    """Work that is killed stays on record as started."""
    report, began = Report(), desk.clock()
    with desk.transaction("billing clerk") as books:
        job_runs.save(books, JobRun(job, began, "started"))
    try:
        yield report
    except BaseException as error:
        stopped = "It was stopped." if isinstance(error, Cancelled) else "Something went wrong in the program."
        report.faults.append(error.sentence() if isinstance(error, Refusal) else stopped)
        raise
    finally:
        details = "\n".join(report.passed_over[:_MOST_DETAILS])
        with suppress(Refusal), desk.unwatched().transaction("billing clerk") as books:
            job_runs.save(books, JobRun(job, began, report.outcome, report.summary, details))
