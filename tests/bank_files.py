"""An invented bank, and its answers to our drafts, laid out by hand."""

from clerkapp.office.bank import bank_accounts

PASSPHRASE = "plain words for a test"
SET_UP = {"bank_name": "First Bank", "routing": "071000013", "company_name": "Fairmead", "company_id": "1370000000"}
NUMBER = "99887766554"


def enroll(office, account="000001", **form):
    bank_accounts.set_up(office.desk, SET_UP | {"passphrase": PASSPHRASE, "again": PASSPHRASE})
    details = {
        "holder": "A Member",
        "routing": "121042882",
        "number": NUMBER,
        "again": NUMBER,
        "kind": "checking",
        "sec_code": "PPD",
    }
    bank_accounts.enroll(office.desk, office.id_of(account), details | form)


def entries_in(path):
    return [line for line in path.read_text().splitlines() if line.startswith("6")]


def answer(path, *answers):
    """Each answer is the entry that we sent, a code, and any corrected data."""
    lines, cents = [f"101 071000013 1370000002602240900A094101{'':54}", f"5{'':93}"], 0
    for sent, code, corrected in answers:
        amount = int(sent[29:39]) if code.startswith("R") else 0
        cents += amount
        lines.append(f"626071000013{sent[12:29]}{amount:010}{sent[39:78]}1121042880000001")
        lines.append(
            f"7{99 if code.startswith('R') else 98}{code}{sent[79:]}{'':6}12104288{corrected:44}121042880000001"
        )
    lines += ["8", f"9{1:06}{1:06}{2 * len(answers):08}{7100001 * len(answers):010}{cents:012}{0:012}"]
    path.write_text("\n".join(lines))
    return path
