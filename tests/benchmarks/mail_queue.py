"""Queueing a run's statements, beside their one PDF: python -m tests.benchmarks.mail_queue BOOKS.db

The books are changed, so give it a copy. Every account is put on both paper and e-mail.
"""

import json
import sys
import time
from datetime import date

from sqlalchemy import text

from clerkapp.office.billing import mailing, statements
from clerkapp.office.mail import queueing
from clerkapp.rules.members.delivery import Choice
from clerkapp.store.billing import bills
from clerkapp.store.mail import deliveries
from clerkapp.store.members import accounts
from tests.sample_office import SampleOffice


def timed(work):
    began = time.perf_counter()
    return work(), round(time.perf_counter() - began, 1)


def main(path):
    desk = SampleOffice(path, date.today().isoformat()).desk
    with desk.transaction("supervisor") as books:
        books.connection.execute(text("UPDATE member SET email = 'member' || id || '@members.example'"))
        both = Choice("both", date.today(), "Invented")
        deliveries.add(books, [(one.id, None, both) for one in accounts.load(books, None)])
        run = next(run for run in bills.runs(books) if run.bills)
        ids = [one.bill_id for one in mailing.to_mail(books, [run.id])]
    queued, queue_seconds = timed(lambda: queueing.queue_statements(desk, [run.id]))
    _, pdf_seconds = timed(lambda: statements.render(desk, ids, "Statements"))
    print(json.dumps({"queued": queued, "seconds": queue_seconds, "in the PDF": len(ids), "its seconds": pdf_seconds}))


if __name__ == "__main__":
    main(sys.argv[1])
