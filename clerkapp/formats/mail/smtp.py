"""Handing messages to an SMTP server, and telling its troubles apart from an address's."""

import platform
import re
import smtplib
import socket
import ssl
from contextlib import suppress

from clerkapp.rules.mail.messages import MailServer
from clerkapp.rules.refusal import Refusal

WAIT_SECONDS = 30.0
# A server says these with a 5xx for every address, so they must mark none.
_OUR_OWN_FAULT = re.compile(
    r"relay|authenticat|starttls|send(ing)? ?(as|limit|quota)|sender (address|denied|rejected)|5\.4\.5\b|5\.1\.8\b",
    re.I,
)
_NO_SUCH_USER = re.compile(r"\b5\.1\.1\b|user unknown|unknown user|no such user", re.I)
_BLOCKED = re.compile(r"\b(spam\w*|blocked|(black|block)list\w*|dmarc|spf)\b", re.I)


class ServerDown(Refusal):
    """Nothing can go through it just now."""


class Dropped(ServerDown):
    """The connection ended in the middle of a message."""

    may_have_gone = False


class TryLater(Refusal):
    """A 4xx for this message."""


class Undeliverable(Refusal):
    """A 5xx for this message."""


class Blocked(Undeliverable):
    """Its address is not at fault."""


class Courier:
    def __init__(self, server: MailServer, password: str) -> None:
        self._server, self._password = server, password
        self._smtp: smtplib.SMTP | None = None

    def _said(self, code: int, words: bytes | str) -> str:
        text = words.decode(errors="replace") if isinstance(words, bytes) else words
        text = text.replace(self._password, "…") if self._password else text
        return f"{code} {' '.join(text.split())[:200]}".rstrip(". ")

    def _why_not(self, error: Exception) -> str:
        if isinstance(error, ssl.SSLCertVerificationError):
            return f"its certificate is not trusted ({error.verify_message.rstrip('.')})"
        if isinstance(error, smtplib.SMTPAuthenticationError):
            return f"it refused the user name or password ({error.smtp_code})"
        if isinstance(error, smtplib.SMTPResponseException):
            return f"it said {self._said(error.smtp_code, error.smtp_error)}"
        if isinstance(error, smtplib.SMTPNotSupportedError):
            return "it does not offer STARTTLS" if "STARTTLS" in str(error) else "it takes no login on this connection"
        if isinstance(error, ssl.SSLError):
            return "it does not speak TLS on that port"
        if isinstance(error, UnicodeError):
            return "its name, the user name or the password has a letter that cannot be sent"
        if isinstance(error, socket.gaierror):
            return "no server has that name"
        return "it refused the connection" if isinstance(error, ConnectionRefusedError) else "it does not answer"

    def connect(self) -> smtplib.SMTP:
        if self._smtp:
            return self._smtp
        server, own_name = self._server, re.sub(r"[^\w.-]", "", platform.node(), flags=re.ASCII) or "localhost"
        try:
            if server.security == "tls":
                tls = ssl.create_default_context()
                self._smtp = smtplib.SMTP_SSL(server.host, server.port, own_name, timeout=WAIT_SECONDS, context=tls)
            else:
                self._smtp = smtplib.SMTP(server.host, server.port, own_name, WAIT_SECONDS)
            if server.security == "starttls":
                self._smtp.starttls(context=ssl.create_default_context())
            self._smtp.ehlo_or_helo_if_needed()
            if server.user:
                self._smtp.login(server.user, self._password)
        except (OSError, UnicodeError) as error:
            self._drop()
            raise ServerDown(f"The mail server {server.host} cannot be used: {self._why_not(error)}.") from None
        return self._smtp

    def _drop(self) -> None:
        if self._smtp:
            self._smtp.close()
        self._smtp = None

    def close(self) -> None:
        with suppress(OSError):
            if self._smtp and self._smtp.sock:
                self._smtp.sock.settimeout(2)
                self._smtp.quit()
        self._drop()

    def _must_be_taken(self, code: int, words: bytes | str, *, is_of_the_message: bool = True) -> None:
        if 200 <= code < 300:
            return
        said = self._said(code, words)
        cause = "" if code < 500 or _NO_SUCH_USER.search(said) else re.sub(r"\S+@\S+", "", said)
        if code == 421 or code < 400 or not is_of_the_message or _OUR_OWN_FAULT.search(cause):
            self._drop()
            raise ServerDown(f"The mail server takes no mail from us just now. It said {said}.")
        try:
            self.connect().rset()
        except OSError:
            self._drop()
        refusal = TryLater if code < 500 else Blocked if _BLOCKED.search(cause) else Undeliverable
        raise refusal(f"The mail server said {said}.")

    def send(self, address: str, data: bytes) -> None:
        smtp, has_begun = self.connect(), False
        try:
            self._must_be_taken(*smtp.mail(self._server.sender), is_of_the_message=False)
            self._must_be_taken(*smtp.rcpt(address))
            has_begun = True
            self._must_be_taken(*smtp.data(data))
        except smtplib.SMTPDataError as error:
            self._must_be_taken(error.smtp_code, error.smtp_error)
            raise ServerDown("The mail server did not ask for the message.") from None
        except OSError:
            self._drop()
            dropped = Dropped("The mail server stopped answering in the middle of a message.")
            dropped.may_have_gone = has_begun
            raise dropped from None
