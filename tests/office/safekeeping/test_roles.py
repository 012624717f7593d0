"""Every use case, found by looking, is tried with no sign-in and under each role."""

import importlib
import inspect
import pkgutil
import re
import shutil
from dataclasses import replace
from decimal import Decimal
from uuid import uuid4

import clerkapp.office
from clerkapp.formats.grids import FileMapping
from clerkapp.office.billing import rebilling
from clerkapp.office.capital.proposals import Proposal
from clerkapp.office.importing import importers, mappings
from clerkapp.office.members import fees, notes
from clerkapp.office.reports import output
from clerkapp.office.tariffs import rates
from clerkapp.rules.capital.acts import Act
from clerkapp.rules.collections.protections import Protection
from clerkapp.rules.ledger.plans import Agreement
from clerkapp.rules.metering.usage import Read
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.safekeeping.staff import ROLES
from clerkapp.rules.tariffs.fees import ListedFee
from clerkapp.shipped import RESOURCES
from clerkapp.store.bank.bank import BankNotice
from clerkapp.store.ledger.orders import Order
from tests.bank_files import SET_UP, answer, enroll
from tests.logins import PEOPLE, add_staff, desk_of
from tests.postgresql import on_sqlite
from tests.public_data import hourly_csv
from tests.sample_office import MONTH, SampleOffice, account_row, day

LEAST = {
    "cashier": """
        drawers.open_next drawers.start_batch drawers.close_batch drawers.count_drawer notes.add_note
        notes.end_alert counter.take_payment counter.vet_payment reversals.void_receipt
        method_corrections.correct_method account_edits.set_round_up memberships.add_member_note
        links.try_link links.give_password notices.queue_notices queueing.queue_receipt sending.send_outbox
        sending.keep_sending sending.must_be_able_to_send""",
    "billing clerk": """
        accepting.accept_use putting_right.put_right account_edits.edit_contact account_edits.edit_profile
        account_edits.edit_location account_edits.change_terms account_edits.edit_meter adjustments.adjust
        adjustments.write_off adjustments.refund_credit adjustments.release_fund adjustments.recover_write_off
        adjustments.credit_deposit_interest backups.save_copy bank_accounts.enroll bank_accounts.end_enrollment
        draft_files.write_file draft_files.save_again draft_files.cancel_file bank_returns.take_answers
        bill_run.review_bills bill_run.post_bills month_end.explain month_end.enter_purchase cutoffs.cutoff_notices
        cutoffs.field_orders cutoffs.disconnect cutoffs.reconnect read_corrections.correct_read
        estimates.estimate_reads fees.charge_fee fees.end_monthly_fee import_undo.undo_import importers.import_table
        late_fees.post_late_fees interval_import.import_intervals interval_import.enter_registers mappings.save
        mappings.try_import new_accounts.open_account meter_changes.exchange_meter meter_changes.undo_exchange
        tenant_moves.move tenant_moves.reopen power_factor_notice.power_factor_notice plans.make_agreement
        plans.end_agreement plans.set_budget plans.leave_budget prepaid_accounts.low_credit_notices
        prepaid_enrolment.enrol prepaid_enrolment.leave prepaid_enrolment.price_again prepaid_run.run_prepaid
        protections.protect protections.end_protection reads.enter_read reads.withdraw_read reads.mark_checked
        rebilling.rebill reversals.reverse reversals.move_payment reversals.reinstate_payment
        unbilled_accounts.correct unbilled_accounts.withdraw reversals.return_check
        bank_accounts.set_choices bank_returns.match_by_hand return_letters.print_letters
        order_sending.send_orders order_sending.print_orders service_orders.confirm rates.set_rider_value
        price_list.set_price account_devices.add_device account_devices.end_device fee_conversion.turn_into_device
        peak_hours.set_peak_hours statement_groups.set_group memberships.edit_member memberships.set_person
        memberships.set_seasonal_address landlords.set_landlord landlords.set_third_party
        empty_locations.read_empty_meter account_generation.set_generation fetching.get_reads syncing.sync
        night_work.do_the_night choices.set_delivery mail_server.set_stopped mail_server.send_test
        queueing.queue_statements queueing.queue_dated bounces.record_bounce bounces.put_on_paper
        allocating.allocate retiring.retire retiring.retire_estate transfers.transfer transfers.add_heir undoing.undo
        checks.write_checks checks.mark checks.mark_cashed checks.reissue checks.pay_what_has_gathered
        papers.print_checks proposals.carry_out""",
    "supervisor": """
        bank_accounts.set_up bank_key.change_passphrase bank_key.start_over month_end.close_month month_end.renumber
        fees.save_listed_fee fees.remove_listed_fee restoring.restore restoring.move settings.save settings.set_logo
        settings.save_some setting_up.choose_rates staff.new_recovery_code staff.save_login
        tariff_files.import_tariff rates.save_version rates.correct_version rates.remove_version rates.set_retired
        rates.set_municipal_tax return_letters.lift_cash_only new_rates.add_rate duplicates.merge
        generation_plans.save_plan links.set_up links.remove links.say_these_are_live links.use_the_stand_in
        syncing.release_disconnects scheduling.schedule scheduling.unschedule mail_server.set_up
        mail_server.let_these_books_send mail_server.save_wording""",
}
# These come before signing in, or show and change nothing of the books. All the rest are for any login.
OPEN_TO_ALL = """
    backups.folder_of backups.second_folder_of backups.take backups.back_up backups.before backups.alongside
    backups.daily backups.ages
    restoring.is_guarded staff.has_logins staff.signed_in staff.may staff.sign_in staff.approve staff.recover
    staff.change_password output.printout output.as_bytes output.save_report statements.save
    mailing.must_be_current mailing.mark_sent statements.save_for_mailing scheduling.as_scheduled
    sending.attachment_of mail_server.give_password proposals.date_of"""
FORM = {key: str(value) for key, value in (account_row("9") | SET_UP).items()} | {
    **dict.fromkeys(("date", "effective", "start", "last_day"), "2026-03-01"),
    **dict.fromkeys(("amount", "control", "read", "percent", "value", "months", "kwh", "cash", "checks"), "5"),
    **dict.fromkeys(("reason", "text", "municipality", "holder", "service_address"), "Words"),
    **dict.fromkeys(("password", "passphrase", "again", "number", "new"), "123456789012"),
    "account": "101",
    "kind": "medical",
    "role": "cashier",
    "rider": "PCA",
    "sec_code": "PPD",
    "search": "",
}
FORMS = {"bank_accounts.enroll": {"kind": "checking"}, "plans.make_agreement": {"kind": "arrears"}}
FORMS |= {"fee_conversion.turn_into_device": {"fee": "Metering"}, "peak_hours.set_peak_hours": {"month": "2026-03-01"}}
FORMS |= {"statement_groups.set_group": {"group": "G1"}, "memberships.set_person": {"role": "joint"}}
FORMS |= {"memberships.set_seasonal_address": {"first": "11/1", "last": "3/1"}}
FORMS |= {"checks.write_checks": {"first_number": "1"}, "transfers.add_heir": {"member": "H"}}
FORMS |= {"solar_savings.what_solar_would_save": {f"month{n}": "1" for n in range(1, 13)} | {"used_at_once": "5"}}
FORMS |= {
    f"mail_server.{name}": {"kind": "receipt", "subject": "A", "text": "{facts}"} for name in ("sample", "save_wording")
}


def use_cases():
    """A use case is a public function of the office that starts from a desk, and not from another's transaction."""
    for found in pkgutil.walk_packages(clerkapp.office.__path__, "clerkapp.office."):
        module = importlib.import_module(found.name)
        for name, function in inspect.getmembers(module, inspect.isfunction):
            parameters = list(inspect.signature(function).parameters)
            if (
                function.__module__ == found.name
                and name[0] != "_"
                and parameters[:1] == ["desk"]
                and "books" not in parameters
            ):
                yield f"{found.name.rpartition('.')[2]}.{name}", function


def arguments_for(office, folder):
    desk, key, when = office.desk, office.id_of("101"), day("2026-02-03")
    version, ran = rates.rate_book(desk).versions["RES04"][0], output.run_report(desk, "journal", when.replace(day=1))
    paths = {
        "bank_returns.take_answers": answer(folder / "r.ach", ("6" + "1" * 93, "R01", "")),
        "interval_import.import_intervals": folder / "i.csv",
        "tariff_files.import_tariff": RESOURCES / "tariffs" / "24-2026-01-15.toml",
        "mappings.open_file": MONTH / "reads.csv",
        "settings.set_logo": None,
    }
    paths["interval_import.import_intervals"].write_text(hourly_csv("2026-03-01", [1] * 24))
    values = {
        **dict.fromkeys(
            ("file_id", "import_id", "entry_id", "number", "drawer_id", "note_id", "fee_id", "meter_id", "fitted_id"), 1
        ),
        **dict.fromkeys(("day", "due", "read_date"), when),
        **dict.fromkeys(("version", "present", "proposed"), version),
        **dict.fromkeys(("ids", "account_ids", "bill_ids", "run_ids"), (key,)),
        **dict.fromkeys(("typed", "text", "once", "title", "reason", "caption", "offered"), "101"),
        **dict.fromkeys(("account_id", "member_id", "kept_id"), key),
        "month": when.replace(day=1),
        "plan": office.plan("2026-03-03"),
        "book": "cash",
        "kind": "reads",
        "name": "journal",
        "what": "reads",
        "code": "24",
        "retired": True,
        "is_wanted": True,
        "is_stopped": True,
        "message_id": 1,
        "act_id": 1,
        "status": "cashed",
        "act": (act := Act("allocation", when, "Words", 5)),
        "proposal": (proposal := Proposal(act, [], {})),
        "propose": lambda _: proposal,
        "reviewed": None,
        "rehearse": True,
        "changes": {"phone": "555-0100"},
        "meter": "M0000101",
        "table": importers.load_table("reads", MONTH / "reads.csv"),
        "mapping": FileMapping(),
        "allow_repeats": False,
        "opened": mappings.open_file(desk, MONTH / "reads.csv", "reads"),
        "out": True,
        "into": False,
        "read": Read(day("2026-03-01"), Decimal(3000)),
        "request": rebilling.Request([key], when, "Words"),
        "fee": ListedFee("Metering"),
        "order": Order(key, "M", when, "arm", ""),
        "backup": office.path,
        "protection": Protection(key, "medical", when, None),
        "agreement": Agreement(key, "arrears", when, 1, 1, 1),
        "ran": ran,
        "headings": ("a",),
        "notice": BankNotice("101", "R01", "", "", 500, None, "", False),
        "row": ran.rows[0],
        "column": ran.report.figures[2],
    }
    return values, paths


@on_sqlite
def test_every_use_case_under_every_role(month, tmp_path):
    month.bill("2026-02-03")
    month.desk = replace(month.desk, user=PEOPLE["cashier"])
    month.take("5", "101")
    enroll(month, "101")
    notes.add_note(month.desk, 1, FORM)
    fees.charge_fee(month.desk, 1, FORM | {"name": "Metering"})
    month.bring("devices", {"device": "L", "effective": "2020-01-01", "label": "Light", "price": 9})
    month.bring("account-devices", {"account": "101", "device": "L", "from": "2026-02-05"})
    add_staff(month)
    (values, paths), desks = (
        arguments_for(month, tmp_path),
        {role: desk_of(month, name) for role, name in PEOPLE.items()},
    )
    month.desk.close()
    cases, least = dict(use_cases()), {name: role for role, names in LEAST.items() for name in names.split()}
    assert len(cases) > 140 and cases.keys() >= {*least, *OPEN_TO_ALL.split()}
    wrong = []
    for name in sorted(cases.keys() - set(OPEN_TO_ALL.split())):
        for rank, role in enumerate((None, *ROLES)):
            copy = SampleOffice(shutil.copy(month.path, tmp_path / "copy.db"))
            desk = replace(desks[role], database=copy.desk.database, backs_up=False) if role else copy.desk
            fresh = tmp_path / uuid4().hex
            given = values | {"form": FORM | FORMS.get(name, {}), "path": paths.get(name, fresh), "place": fresh}
            needed = [p.name for p in inspect.signature(cases[name]).parameters.values() if p.default is p.empty][1:]
            try:
                said = str(cases[name](desk, **{parameter: given[parameter] for parameter in needed}))
            except Refusal as refusal:
                said = str(refusal)
            copy.desk.close()
            is_barred, may = (
                bool(re.search(r"Sign in first|is signed in as", said)),
                rank > ROLES.index(least.get(name, "auditor")),
            )
            has_written = copy.path.read_bytes() != month.path.read_bytes()
            if is_barred == may or (has_written and (is_barred or role == "auditor")):
                wrong.append((name, role, said[:80]))
    assert wrong == []
