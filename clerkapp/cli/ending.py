"""How a command ends. Its exit code and its last words must be true of the books, whatever stops it."""

import errno
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TextIO

from clerkapp.rules.refusal import Cancelled


@dataclass
class _Run:
    is_saving: bool = False
    has_saved: bool = False
    is_asked_to_stop: bool = False
    lost_output: OSError | None = None


state = _Run()


@contextmanager
def saving() -> Iterator[None]:
    state.is_saving = True
    try:
        yield
        state.has_saved = True
    finally:
        state.is_saving = False


def stop_if_asked() -> None:
    """Called where the window's Cancel would stop the same work."""
    if state.is_asked_to_stop and not state.has_saved:
        raise Cancelled


def _on_interrupt(*_: object) -> None:
    if state.is_saving or state.has_saved:
        return
    if state.is_asked_to_stop:
        raise KeyboardInterrupt
    state.is_asked_to_stop = True
    with suppress(OSError):  # not by print, which this may have interrupted
        os.write(2, b"Stopping where it is safe to. Press Ctrl-C again to stop at once.\n")


class _Forgiving(io.RawIOBase):
    """Work that is saved is no less so because nobody is left to be told."""

    def __init__(self, stream: TextIO | None, *, is_result: bool) -> None:
        self._stream, self._is_result = stream, is_result

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._stream is not None and not self._stream.closed and self._stream.isatty()

    def write(self, data: Any) -> int:
        try:
            if self._stream is None or self._stream.closed:
                raise OSError(errno.EBADF, "it is closed")
            if hasattr(self._stream, "buffer"):
                self._stream.buffer.write(data)
            else:
                self._stream.write(bytes(data).decode(errors="replace"))
            self._stream.flush()
        except OSError as error:
            if self._is_result:
                state.lost_output = state.lost_output or error
            self._give_up()
        return len(data)

    def _give_up(self) -> None:
        """Or Python would try once more as it exits, and then change the exit code."""
        with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            if self._stream is not None:
                os.dup2(nowhere.fileno(), self._stream.fileno())
        self._stream = None


def _forgiving(stream: TextIO | None, *, is_result: bool) -> TextIO:
    # Piped on Windows, a stream would be in a code page that lacks some members' names.
    raw = io.BufferedWriter(_Forgiving(stream, is_result=is_result))
    return io.TextIOWrapper(raw, encoding="utf-8", errors="replace", line_buffering=not is_result or raw.isatty())


def has_reader_gone(error: OSError) -> bool:
    """As `head` or `more` does. Windows calls a closed pipe an invalid argument."""
    return error.errno in (errno.EPIPE, errno.EINVAL)


@contextmanager
def watched() -> Iterator[None]:
    vars(state).update(vars(_Run()))
    streams, is_main = (sys.stdout, sys.stderr), threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGINT, _on_interrupt) if is_main else None
    sys.stdout, sys.stderr = _forgiving(sys.stdout, is_result=True), _forgiving(sys.stderr, is_result=False)
    try:
        yield
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
        sys.stdout, sys.stderr = streams
        if is_main:
            signal.signal(signal.SIGINT, before)
