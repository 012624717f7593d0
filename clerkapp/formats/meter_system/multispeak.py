"""A MultiSpeak 3.0 client. Each request is built by zeep, from the description that the office's own server gives.

Replies are read as text, so that one bad figure spoils one read and not its page.
"""

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any
from urllib.parse import quote, urlsplit
from xml.etree.ElementTree import Element

import zeep
from zeep.wsdl.bindings.soap import Soap11Binding, SoapBinding
from zeep.wsdl.utils import etree_to_string

from clerkapp.formats import markup
from clerkapp.formats.limits import MOST_METER_READS, MOST_REPLY_TAGS
from clerkapp.formats.meter_system.web import Reply, Server
from clerkapp.rules.meter_system.link import MeterFailed, NoAnswer, NotTaken, Reported, State
from clerkapp.rules.refusal import Cancelled, Refusal

CALL_SECONDS, PAGE_SECONDS = 30.0, 60.0
NEEDED = ("GetLatestReadings", "InitiateConnectDisconnect", "GetCDMeterState")
_STATES: dict[str, State] = {"open": "off", "disconnect": "off", "armed": "armed", "closed": "on", "connect": "on"}
_OF_SIGNING_IN = re.compile(r"password|\bpwd|user ?(id|name)|credential|authenticat|authoriz|log ?[io]n|denied", re.I)
_WEB_PAGE = re.compile(rb"<(!doctype )?html", re.IGNORECASE)
_MOST_PARTS = 30
# Pages in a row that bring no meter of ours: while the count of what remains stands still, and while it falls.
_MOST_REPEATS, _MOST_OF_OTHERS = 4, 200


class _Fault(NoAnswer):
    """The server's own SOAP fault."""


def _path_of(url: str) -> str:
    parts = urlsplit(url)
    return quote((parts.path or "/") + f"?{parts.query}" * bool(parts.query), safe="/?&=%:@;,+")


def _must_be_xml(reply: Reply) -> Element:
    if _WEB_PAGE.search(reply.body[:1000]):
        raise NoAnswer(f"The meter system answered with a web page (HTTP {reply.status}). Check its address.")
    if reply.status != 200 and b"Fault" not in reply.body:
        raise NoAnswer(f"The meter system answered with HTTP {reply.status}. Check its address.")
    if reply.body.count(b"<") > MOST_REPLY_TAGS:
        raise NoAnswer("The meter system sent too much in one answer. Ask its keeper for smaller pages.")
    try:
        return markup.tree(reply.body.lstrip())
    except Refusal as refusal:
        raise NoAnswer(f"The meter system's answer cannot be read: {refusal}.") from None


class _Description(zeep.Transport):
    """The addresses inside a description are often wrong, so each of its parts is asked of the office's server."""

    def __init__(self, server: Server) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._server, self._parts = server, 0

    def load(self, url: str) -> bytes:
        self._parts += 1
        if urlsplit(url).scheme not in ("http", "https") or self._parts > _MOST_PARTS:
            raise NotTaken("The meter system's description points to files elsewhere, which are not followed.")
        reply = self._server.ask(_path_of(url), CALL_SECONDS)
        _must_be_xml(reply)
        return reply.body


def _text(element: Element, name: str) -> str:
    return (element.findtext(name) or "").strip()


class MultiSpeak:
    def __init__(self, url: str, user: str, password: str, pulse: Callable[[], object]) -> None:
        self._url, self._server, self._password = url, Server(url, pulse), password
        self._header = {"Version": "3.0", "UserID": user, "Pwd": password, "AppName": "clerkapp"}

    @cached_property
    def _client(self) -> Any:
        safe = zeep.Settings(forbid_dtd=True, forbid_entities=True)
        address = f"{self._url}{'&' if '?' in self._url else '?'}WSDL"
        try:
            return zeep.Client(address, transport=_Description(self._server), settings=safe)  # type: ignore[no-untyped-call]
        except Refusal as refusal:  # no request has gone yet, whatever went wrong
            raise NotTaken(str(refusal)) from None
        except Cancelled:
            raise
        except Exception:  # zeep has no one error for a description that it cannot make sense of
            raise NotTaken("The meter system's description of its service cannot be read.") from None

    @cached_property
    def _binding(self) -> Any:
        found = [one for one in self._client.wsdl.bindings.values() if isinstance(one, SoapBinding)]
        found = [one for one in found if not one.all().keys().isdisjoint(NEEDED)]  # type: ignore[no-untyped-call]
        if not found:
            raise NotTaken("The service at that address is not a MultiSpeak 3.0 meter system.")
        return max(found, key=lambda one: isinstance(one, Soap11Binding))

    def offers(self, operation: str) -> bool:
        return operation in self._binding.all()

    def _said(self, text: str) -> str:
        """The server's own words. Some repeat the password that they refuse."""
        return " ".join((text.replace(self._password, "…") if self._password else text).split())[:200].rstrip(".")

    def _request(self, operation: str, arguments: dict[str, Any]) -> tuple[bytes, dict[str, str]]:
        if not self.offers(operation):
            raise NotTaken(f"The meter system does not offer {operation}.")
        described = self._binding.get(operation)
        # Editions of 3.0 differ in their arguments, and in what their header may hold.
        known = {name for name, _ in described.input.body.type.elements}
        try:
            ((name, header),) = described.input.header.type.elements
            held = {key: self._header[key] for key, _ in header.type.attributes if key in self._header}
            given = {key: value for key, value in arguments.items() if key in known}
            message = described.create(**given, _soapheaders={name: header(**held)})
        except (zeep.exceptions.Error, TypeError, ValueError, AttributeError):
            raise NotTaken(f"The meter system describes {operation} in a way that is not MultiSpeak 3.0's.") from None
        self._binding._set_http_headers(message, described)
        return etree_to_string(message.content), message.headers  # type: ignore[no-untyped-call]

    def _call(self, operation: str, seconds: float, **arguments: Any) -> tuple[Element, dict[str, str]]:
        """Returns the response, and what its header holds."""
        body, headers = self._request(operation, arguments)
        envelope = _must_be_xml(self._server.ask(_path_of(self._url), seconds, body, headers))
        if (fault := envelope.find("Body/Fault")) is not None:
            said = self._said(_text(fault, "faultstring") or _text(fault, "Reason/Text"))
            self._must_be_signed_in(said)
            raise _Fault(f"The meter system reports a fault: {said}.")
        if (response := envelope.find(f"Body/{operation}Response")) is None:
            raise NoAnswer(f"The meter system's answer is not one to {operation}.")
        header = envelope.find("Header/MultiSpeakMsgHeader")
        return response, {} if header is None else header.attrib

    def _must_be_signed_in(self, said: str) -> None:
        if _OF_SIGNING_IN.search(said):
            raise NotTaken(f"The meter system refused the user name or password: {said}.")

    def _errors(self, response: Element) -> str:
        said = "; ".join(self._said(one.get("errorString", "")) or "no reason" for one in response.iter("errorObject"))
        self._must_be_signed_in(said)
        return said

    def _reported(self, read: Element) -> Reported:
        meter = _text(read, "meterNo") or read.get("objectID", "")
        figures = (_text(read, name) for name in ("readingDate", "posKWh", "negKWh", "kW"))
        time, delivered, received, kw = figures
        return Reported(meter, time, delivered, received, kw, self._said(read.get("errorString", "")))

    def ping(self) -> None:
        if not self.offers("PingURL"):
            self._call("GetLatestReadings", PAGE_SECONDS, lastReceived="")
        elif said := self._errors(self._call("PingURL", CALL_SECONDS)[0]):
            raise NotTaken(f"The meter system is not ready: {said}.")

    def latest_reads(self, is_ours: Callable[[str], bool]) -> Iterator[Reported]:
        """A read that is sent twice is given once."""
        seen, meters, last_sent, least_left, idle = set[Reported](), set[str](), "", None, 0
        while True:
            response, header = self._call("GetLatestReadings", PAGE_SECONDS, lastReceived=last_sent)
            page = [one for one in dict.fromkeys(map(self._reported, response.iter("meterRead"))) if one not in seen]
            for nameless in (one for one in page if not one.meter):
                self._must_be_signed_in(nameless.error)
            seen.update(page)
            yield from page
            remaining = header.get("ObjectsRemaining", "").strip()
            if not re.fullmatch(r"\+?0*[1-9]\d{0,30}", remaining, re.ASCII):
                return
            ours = {one.meter for one in page if is_ours(one.meter)} - meters
            meters |= ours
            has_fallen, least_left = least_left is None or int(remaining) < least_left, int(remaining)
            idle, last_sent = 0 if ours else idle + 1, header.get("LastSent", "")
            if idle > (_MOST_OF_OTHERS if has_fallen else _MOST_REPEATS) or len(seen) > MOST_METER_READS:
                raise NoAnswer("The meter system's pages of reads never come to an end, so none was taken.")

    def latest_read(self, meter: str) -> Reported | None:
        if not self.offers("GetLatestReadingByMeterNo"):
            return None
        response = self._of_one_meter("GetLatestReadingByMeterNo", meter)
        read = response.find("GetLatestReadingByMeterNoResult")
        return None if read is None else self._reported(read)

    def _of_one_meter(self, operation: str, meter: str) -> Element:
        try:
            return self._call(operation, CALL_SECONDS, meterNo=meter)[0]
        except _Fault as fault:
            raise MeterFailed(str(fault)) from None

    def order(self, action: str, meter: str, account: str, reference: str) -> None:
        event = {"objectID": meter, "meterID": meter, "accountNumber": account, "loadActionCode": action.capitalize()}
        if self.offers("InitiateConnectDisconnect") and self._events_have_meter_numbers:
            event["meterNo"] = meter
        response, _ = self._call(
            "InitiateConnectDisconnect",
            CALL_SECONDS,
            cdEvents={"connectDisconnectEvent": [event]},
            transactionID=reference,
            expirationTime=3600,
        )
        if said := self._errors(response):
            raise MeterFailed(f"The meter system says: {said}.")

    @cached_property
    def _events_have_meter_numbers(self) -> bool:
        events = dict(self._binding.get("InitiateConnectDisconnect").input.body.type.elements).get("cdEvents")
        return any("meterNo" in dict(event.type.elements) for _, event in (events.type.elements if events else ()))

    def state(self, meter: str) -> State:
        said = _text(self._of_one_meter("GetCDMeterState", meter), "GetCDMeterStateResult")
        return _STATES.get(said.lower(), "unknown")
