"""import, imports, undo-import and control-totals."""

from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from clerkapp.cli.arguments import Commands, add_answers, command, count_from, desk_for, form_of
from clerkapp.cli.console import DONE, REFUSED, print_table, tell
from clerkapp.formats.questions import Answers, must_be_answered
from clerkapp.office import settings
from clerkapp.office.import_report import ImportReport
from clerkapp.office.importing import conversion, import_undo, importers, mappings
from clerkapp.office.metering import interval_import
from clerkapp.office.reports import exports
from clerkapp.office.tariffs import tariff_files
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted


def _import_whole_file(arguments: Namespace) -> int:
    if arguments.mapping or arguments.bad_rows or arguments.dry_run:
        raise Refusal(f"--mapping, --bad-rows and --dry-run do not apply to {arguments.kind}.")
    if arguments.kind == "intervals" and not arguments.meter:
        raise Refusal("Interval data belongs to a meter: give --meter M.")
    with desk_for(arguments) as desk:
        if arguments.kind == "tariff":
            done, notes = tariff_files.import_tariff(desk, arguments.file, dict(arguments.answer))
        else:
            days, notes = interval_import.import_intervals(
                desk, arguments.meter, arguments.file, dict(arguments.answer)
            )
            done = f"Imported {counted(days, 'day')}."
    for note in notes:
        tell(note)
    print(done)
    return DONE


def _tell_of(report: ImportReport, kind: str) -> None:
    # A skipped payment is money, so each is named. A skipped read is only counted.
    for remark in sorted(report.bad + (report.skipped if kind == "payments" else [])):
        tell(f"{remark.in_file(report.file_name)} Skipped.")
    for remark in report.left_out:
        tell(f"{remark.in_file(report.file_name)} Left out.")
    for line in [*(remark.in_file(report.file_name) for remark in report.returns), *report.notes]:
        tell(line)


def import_file(arguments: Namespace) -> int:
    """Import a file: all of its rows, or none."""
    kind, name = arguments.kind, arguments.file.name
    if kind not in importers.IMPORTERS:
        return _import_whole_file(arguments)
    if arguments.bad_rows and arguments.bad_rows.suffix.lower() == ".json":
        raise Refusal("Save the bad rows as .csv or .xlsx, which can be imported again. Nothing was imported.")
    with desk_for(arguments) as desk:
        mapping = mappings.named(desk, kind, arguments.mapping) if arguments.mapping else None

        def answers(headings: Sequence[str]) -> Answers:
            return {**({} if mapping else mappings.earlier_answers(desk, kind, headings)), **dict(arguments.answer)}

        table = importers.load_table(kind, arguments.file, mapping, answers)
        options = {"allow_repeats": arguments.allow_repeats, "mapping_name": arguments.mapping or ""}
        options["reverse_returns"] = arguments.returns and arguments.returns == "reverse"
        take = partial(importers.import_table, desk, kind, table, name, **options)
        if arguments.bad_rows and (trial := take(rehearse=True)).bad:
            must_be_answered(name, trial.questions)
            exports.save_sheet(importers.bad_rows(kind, table, trial), arguments.bad_rows)
        try:
            report = take(skip_bad=arguments.skip_bad, rehearse=arguments.dry_run)
        except importers.ReturnsMatch as refusal:
            raise Refusal(f"{refusal}\nAdd --returns reverse to reverse them, or --returns leave.") from None
        must_be_answered(name, report.questions)
        if kind == "payments" and not arguments.dry_run and settings.has_meter_system(desk):
            from clerkapp.office.meter_system.syncing import send_arms

            sent = send_arms(desk)
            report.notes += [*sent.done, *sent.passed_over, *sent.faults] if sent else ()
    _tell_of(report, kind)
    skipped = f" Skipped {counted(len(report.skipped), 'row')} already there." if report.skipped else ""
    bad = f" Skipped {counted(len(report.bad), 'bad row')}." if report.bad else ""
    also = "".join(f" {words}" for words in report.what_else_was_done if not arguments.dry_run)
    print(f"{'Would import' if arguments.dry_run else 'Imported'} {report.what_was_taken}.{also}{skipped}{bad}")
    return REFUSED if report.bad and not arguments.skip_bad else DONE


def list_imports(arguments: Namespace) -> int:
    """List past imports, newest first."""
    with desk_for(arguments) as desk:
        for one in import_undo.list_imports(desk):
            print(
                f"{one.id} {one.entered_at.date()} {one.kind} {one.name}: "
                f"{counted(one.taken, 'row')}{', undone' * bool(one.undone_why)}"
            )
    return DONE


def undo_import(arguments: Namespace) -> int:
    """Undo an import as a whole."""
    with desk_for(arguments) as desk:
        print(import_undo.undo_import(desk, arguments.id, form_of(arguments)))
    return DONE


def control_totals(arguments: Namespace) -> int:
    """Show what was brought from the old system, to check against its reports."""
    with desk_for(arguments) as desk:
        print_table([(one.name, f"{one.items:,}", one.total) for one in conversion.control_totals(desk)])
    return DONE


def add_commands(commands: Commands) -> None:
    parser = command(commands, "import", import_file)
    parser.add_argument("kind", choices=[*importers.IMPORTERS, "tariff", "intervals"])
    parser.add_argument("--meter", metavar="M", help="the meter that interval data belongs to")
    parser.add_argument("file", type=Path)
    parser.add_argument("--skip-bad", action="store_true", help="take the good rows, and list the others")
    parser.add_argument("--allow-repeats", action="store_true", help="take payments that an earlier import brought")
    parser.add_argument("--mapping", metavar="NAME", help="a mapping saved in the window's import dialog")
    parser.add_argument("--bad-rows", type=Path, metavar="FILE", help="save any bad rows here, to fix")
    parser.add_argument("--dry-run", action="store_true", help="say what would be taken, and take nothing")
    parser.add_argument("--returns", choices=("reverse", "leave"), help="for the payments that a file's returns match")
    add_answers(parser)

    command(commands, "imports", list_imports)
    parser = command(commands, "undo-import", undo_import)
    parser.add_argument("id", type=count_from(1, 10**9), metavar="ID")
    parser.add_argument("--reason", required=True, metavar="TEXT")
    command(commands, "control-totals", control_totals)
