"""The `clerkapp` program: a command, or with none, the window. Each loads only its own half."""

import sys

from clerkapp.office.garbage_collection import tune_collector


def main() -> int:
    words = sys.argv[1:]
    if not words or (len(words) == 2 and words[0] == "--db"):
        named = words[-1] if words else None
    else:
        from clerkapp.cli import main as cli

        arguments = cli.parse(words)
        if arguments.command is not None:
            tune_collector()
            return cli.run(arguments)
        named = arguments.db
    try:
        from clerkapp.desktop.app import run
    except ImportError as error:
        text = f"The window cannot open, because Qt did not load: {error}"
        print(text, file=sys.stderr)
        if sys.platform == "win32":  # from the Start menu there is no console
            import ctypes

            ctypes.windll.user32.MessageBoxW(None, text, "clerkapp", 0)
        return 1
    return run(named)


if __name__ == "__main__":
    sys.exit(main())
