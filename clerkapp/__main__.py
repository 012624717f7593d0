"""The `clerkapp` program: a command, or with none, the window."""

import sys

from clerkapp.cli import main as cli


def main() -> int:
    arguments = cli.parse(sys.argv[1:])
    if arguments.command is not None:
        return cli.run(arguments)
    try:
        from clerkapp.desktop.app import run
    except ImportError as error:
        print(f"The window cannot open, because Qt did not load: {error}", file=sys.stderr)
        return 1
    return run(arguments.db)


if __name__ == "__main__":
    sys.exit(main())
