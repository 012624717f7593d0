"""Reading a statement or a notice as its member would: from the PDF alone."""

import re
from datetime import datetime, timedelta

import pypdfium2

from tests.life.world import Paper

_MONEY, _DAY = r"\$([\d,]+\.\d\d)", r"(\w{3} \d+, \d{4})"


def texts_of(pdf):
    document = pypdfium2.PdfDocument(pdf)
    texts = [" ".join(page.get_textpage().get_text_range().split()) for page in document]
    document.close()
    return texts


def _cents(typed):
    return int(re.sub(r"\D", "", typed))


def _amount(pattern, text):
    found = re.search(pattern, text)
    return _cents(found[1]) if found else None


def _day(pattern, text):
    found = re.search(pattern, text)
    return datetime.strptime(found[1], "%b %d, %Y").date() if found else None


def _last_due_date(text, sent):
    if whole := _day(f"Due date {_DAY}", text) or _day(f"(?:Due by|Paid by bank draft on) {_DAY}", text):
        return whole
    parts = re.findall(r"(?:Current, due|If paid after|Send \S+ by) (\w{3} \d+)", text)
    return max((_next_such(part, sent) for part in parts), default=None)


def _next_such(month_and_day, sent):
    day = datetime.strptime(f"{month_and_day} {sent.year + 1}", "%b %d %Y").date()
    return min(one for one in (day, day.replace(year=sent.year)) if one >= sent)


def _draft_day(text, sent):
    in_part = re.search(r"(?:Bank draft pays \S+ on|Paid by bank drafts on \w{3} \d+ and) (\w{3} \d+)", text)
    return _next_such(in_part[1], sent - timedelta(40)) if in_part else _day(f"Paid by bank draft on {_DAY}", text)


def read_statement(text, account_id, bill_id, sent, last_entry_id):
    asks = _amount(f"(?:Amount due|Balance now) {_MONEY}", text) or 0
    parts = re.findall(rf"(?:Past due(?:, pay now)?|Current, due \w+ \d+|your next bill|Due on receipt) {_MONEY}", text)
    assert len(parts) < 2 or sum(map(_cents, parts)) == asks, f"Law 11: a statement's parts do not add up: {text}"
    return Paper(
        account_id,
        sent,
        last_entry_id,
        asks,
        bill_id,
        due=_last_due_date(text, sent),
        if_late_cents=_amount(rf"If paid after \w+ \d+ {_MONEY}", text),
        past_due_cents=_amount(f"{_MONEY} is past due", text) or _amount(f"Past due {_MONEY}", text) or 0,
        later_cents=_amount(f"your next bill {_MONEY}", text) or 0,
        cutoff=_day(f"Cut-off date (?:if unpaid|has passed) {_DAY}", text),
        is_drafted="Paid by bank draft" in text or "Bank draft pays" in text,
        draft_on=_draft_day(text, sent),
        draft_cents=_amount(f"Bank draft pays {_MONEY}", text),
        is_correction="Corrected statement" in text,
    )


def read_notice(text, account_id, sent, last_entry_id):
    asks = _amount(f"To keep your service on, pay {_MONEY}", text)
    return Paper(account_id, sent, last_entry_id, asks, due=_day(f"on or after {_DAY}", text) or sent)
