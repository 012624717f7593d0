"""One HTTP request at a time, to one server: verified, never redirected, and bounded in time and size."""

import socket
import ssl
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import NamedTuple
from urllib.parse import urlsplit

from clerkapp.formats.limits import MOST_REPLY_BYTES
from clerkapp.rules.meter_system.link import NoAnswer, NotTaken, StillWaiting

_CONNECT_SECONDS, _PULSE_SECONDS = 10, 0.1


class Reply(NamedTuple):
    status: int
    body: bytes


def _why_not_reached(error: Exception) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted ({error.verify_message.rstrip('.')})"
    if isinstance(error, ssl.SSLError):
        return "it does not speak https on that port"
    if isinstance(error, socket.gaierror | UnicodeError):
        return "no server has that name"
    return "it refused the connection" if isinstance(error, ConnectionRefusedError) else "it does not answer"


class _Exchange(threading.Thread):
    """On a thread of its own, so that a server that sends a byte a minute can be walked away from."""

    def __init__(self, connection: HTTPConnection, path: str, body: bytes | None, headers: Mapping[str, str]) -> None:
        super().__init__(daemon=True)
        self._connection, self._request = connection, ("GET" if body is None else "POST", path, body, dict(headers))
        self._turn, self._is_abandoned = threading.Lock(), False
        self._socket: socket.socket | None = None  # once the request may have gone
        self.reply: Reply | None = None
        self.fault: Exception | None = None

    def run(self) -> None:
        try:
            self._connection.connect()
            with self._turn:
                if self._is_abandoned:
                    return
                self._socket = self._connection.sock
                self._socket.settimeout(None)
            self._connection.request(*self._request)
            with self._connection.getresponse() as response:
                body = response.read(MOST_REPLY_BYTES + 1)
                if response.length and len(body) <= MOST_REPLY_BYTES:
                    raise ConnectionResetError
                self.reply = Reply(response.status, body)
        except (OSError, HTTPException, ValueError) as error:
            self.fault = error
        finally:
            self._connection.close()

    def abandon(self) -> bool:
        """Returns whether the request may have gone."""
        with self._turn:
            self._is_abandoned = True
            if self._socket:
                with suppress(OSError):
                    self._socket.shutdown(socket.SHUT_RDWR)
            return self._socket is not None


class Server:
    def __init__(self, url: str, pulse: Callable[[], object]) -> None:
        """`pulse` is called while it waits, and may raise to give up."""
        self._url, self._pulse = urlsplit(url), pulse
        self._tls = ssl.create_default_context() if self._url.scheme == "https" else None

    def _connection(self) -> HTTPConnection:
        host, port = self._url.hostname or "", self._url.port
        if self._tls:
            return HTTPSConnection(host, port, timeout=_CONNECT_SECONDS, context=self._tls)
        return HTTPConnection(host, port, timeout=_CONNECT_SECONDS)

    def ask(self, path: str, seconds: float, body: bytes | None = None, headers: Mapping[str, str] = {}) -> Reply:
        exchange, deadline = _Exchange(self._connection(), path, body, headers), time.monotonic() + seconds
        exchange.start()
        try:
            while exchange.is_alive() and time.monotonic() < deadline:
                self._pulse()
                exchange.join(_PULSE_SECONDS)
        finally:
            is_late, reply, has_gone = exchange.is_alive(), exchange.reply, exchange.abandon()
        if not has_gone:
            why = _why_not_reached(exchange.fault or TimeoutError())
            raise NotTaken(f"The meter system at {self._url.netloc} cannot be reached: {why}.")
        if reply is None and is_late:
            raise StillWaiting(f"The meter system did not answer within {seconds:g} seconds.")
        if reply is None:
            raise NoAnswer("The meter system dropped the connection before it had answered.")
        if len(reply.body) > MOST_REPLY_BYTES:
            raise NoAnswer(
                f"The meter system sent an answer of over {MOST_REPLY_BYTES // 10**6} MB, which was not read."
            )
        if 300 <= reply.status < 400:
            raise NotTaken(
                "The meter system sends us to another address, which is not followed. Ask for the right one."
            )
        if reply.status in (401, 403):
            raise NotTaken(f"The meter system refused the user name or password (HTTP {reply.status}).")
        return reply
