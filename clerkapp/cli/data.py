"""import and export."""

import sys
from argparse import Namespace
from pathlib import Path

from clerkapp.cli.arguments import Commands, command, desk_for
from clerkapp.cli.console import DONE, tell
from clerkapp.formats.exports import FORMATS, write
from clerkapp.office import exports, importing, loads, tariff_files
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted


def _import_whole_file(arguments: Namespace) -> int:
    if arguments.kind == "intervals" and not arguments.meter:
        raise Refusal("Interval data belongs to a meter: give --meter M.")
    with desk_for(arguments) as desk:
        if arguments.kind == "tariff":
            done, notes = tariff_files.import_tariff(desk, arguments.file)
        else:
            days, notes = loads.import_intervals(desk, arguments.meter, arguments.file)
            done = f"Imported {counted(days, 'day')}."
    for note in notes:
        tell(note)
    print(done)
    return DONE


def import_file(arguments: Namespace) -> int:
    """Import a file: all of its rows, or none."""
    kind, name = arguments.kind, arguments.file.name
    if kind not in importing.IMPORTERS:
        return _import_whole_file(arguments)
    with desk_for(arguments) as desk:
        table = importing.load_table(kind, arguments.file)
        report = importing.import_table(
            desk, kind, table, name, skip_bad=arguments.skip_bad, allow_repeats=arguments.allow_repeats
        )
    # A skipped payment is money, so each is named. A skipped read is only counted.
    for remark in sorted(report.bad + (report.skipped if kind == "payments" else [])):
        tell(f"{remark.in_file(name)} Skipped.")
    for note in report.notes:
        tell(note)
    skipped = f" Skipped {counted(len(report.skipped), 'row')} already there." if report.skipped else ""
    bad = f" Skipped {counted(len(report.bad), 'bad row')}." if report.bad else ""
    print(f"Imported {report.what_was_taken}.{skipped}{bad}")
    return DONE


def export(arguments: Namespace) -> int:
    """Write out a list: CSV to standard output, unless told otherwise."""
    if arguments.format == "xlsx" and not arguments.out:
        raise Refusal("An xlsx export needs --out FILE.")
    with desk_for(arguments) as desk:
        sheet = exports.export(desk, arguments.what)
    if arguments.out:
        exports.save_sheet(sheet, arguments.out, arguments.format)
        tell(f"Saved {counted(len(sheet.rows), 'row')} to {arguments.out}.")
    else:
        sys.stdout.write(write(sheet, arguments.format or "csv", for_excel=False).decode())
    return DONE


def add_commands(commands: Commands) -> None:
    parser = command(commands, "import", import_file)
    parser.add_argument("kind", choices=[*importing.IMPORTERS, "tariff", "intervals"])
    parser.add_argument("--meter", metavar="M", help="the meter that interval data belongs to")
    parser.add_argument("file", type=Path)
    parser.add_argument("--skip-bad", action="store_true", help="take the good rows, and list the others")
    parser.add_argument("--allow-repeats", action="store_true", help="take payments that an earlier import brought")
    parser = command(commands, "export", export)
    parser.add_argument("what", choices=exports.EXPORTS)
    parser.add_argument("--format", choices=FORMATS, help="default: by the name of --out, or else csv")
    parser.add_argument("--out", type=Path, metavar="FILE")
