"""import and export."""

import sys
from argparse import Namespace
from pathlib import Path

from clerkapp.cli.arguments import Commands, command, desk_for
from clerkapp.cli.console import DONE, tell
from clerkapp.formats.exports import FORMATS, write
from clerkapp.office import exports, importing, tariffs
from clerkapp.rules.calendar import spoken
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted


def _import_tariff(arguments: Namespace) -> int:
    with desk_for(arguments) as desk:
        version, is_new = tariffs.import_tariff(desk, arguments.file)
    named = f"{version.code} from {spoken(version.effective)}"
    print(f"Imported {named}." if is_new else f"{named} is already there.")
    return DONE


def import_file(arguments: Namespace) -> int:
    """Import a file: all of its rows, or none."""
    kind, name = arguments.kind, arguments.file.name
    if kind == "tariff":
        return _import_tariff(arguments)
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
    parser.add_argument("kind", choices=[*importing.IMPORTERS, "tariff"])
    parser.add_argument("file", type=Path)
    parser.add_argument("--skip-bad", action="store_true", help="take the good rows, and list the others")
    parser.add_argument("--allow-repeats", action="store_true", help="take payments that an earlier import brought")
    parser = command(commands, "export", export)
    parser.add_argument("what", choices=exports.EXPORTS)
    parser.add_argument("--format", choices=FORMATS, help="default: by the name of --out, or else csv")
    parser.add_argument("--out", type=Path, metavar="FILE")
