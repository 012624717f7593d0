"""A meter system on loopback. It checks each request against its schema, and misbehaves when it is told to.

It serves the public MultiSpeak description where that is at hand, and otherwise a small one of our own.
"""

import threading
from collections import defaultdict, deque
from contextlib import contextmanager, suppress
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from xml.sax.saxutils import escape, quoteattr

from lxml import etree

from clerkapp.office.meter_system import links
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from tests.plain_rate import open_plain
from tests.public_data import DATA

NAMESPACE, PASSWORD = "http://www.multispeak.org/Version_3.0", "s3cret <&> word"
_SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
_ARGUMENTS = {
    "PingURL": {},
    "GetLatestReadings": {"lastReceived": "s:string"},
    "GetLatestReadingByMeterNo": {"meterNo": "s:string"},
    "GetCDMeterState": {"meterNo": "s:string"},
    "InitiateConnectDisconnect": {"cdEvents": "t:events"},
}


def _elements(parts):
    return "<s:sequence>" + "".join(f'<s:element name="{n}" type="{t}"/>' for n, t in parts.items()) + "</s:sequence>"


def small_description():
    def each(text):
        return "".join(text.format(op=op, elements=_elements(parts)) for op, parts in _ARGUMENTS.items())

    event = _elements(dict.fromkeys(("accountNumber", "meterID", "loadActionCode"), "s:string"))
    return f"""<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:s="http://www.w3.org/2001/XMLSchema"
      xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:t="{NAMESPACE}" targetNamespace="{NAMESPACE}">
    <types><s:schema elementFormDefault="qualified" targetNamespace="{NAMESPACE}">
      <s:element name="MultiSpeakMsgHeader"><s:complexType><s:attribute name="UserID" type="s:string"/>
        <s:attribute name="Pwd" type="s:string"/></s:complexType></s:element>
      <s:complexType name="event">{event}<s:attribute name="objectID" type="s:string"/></s:complexType>
      <s:complexType name="events">{_elements({"connectDisconnectEvent": "t:event"})}</s:complexType>
      {each('<s:element name="{op}"><s:complexType>{elements}</s:complexType></s:element>')}
    </s:schema></types>
    <message name="header"><part name="MultiSpeakMsgHeader" element="t:MultiSpeakMsgHeader"/></message>
    {each('<message name="{op}"><part name="parameters" element="t:{op}"/></message>')}
    <portType name="port">{each('<operation name="{op}"><input message="t:{op}"/></operation>')}</portType>
    <binding name="binding" type="t:port"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
      {
        each(
            f'<operation name="{{op}}"><soap:operation soapAction="{NAMESPACE}/{{op}}" style="document"/><input>'
            '<soap:body use="literal"/><soap:header message="t:header" part="MultiSpeakMsgHeader" use="literal"/>'
            "</input></operation>"
        )
    }</binding>
    <service name="meters"><port name="port" binding="t:binding"><soap:address location="http://127.0.0.1:1/"/></port>
    </service></definitions>""".encode()


@cache
def _described(is_small):
    public = DATA / "multispeak" / "MDM_Server.wsdl"
    wsdl = small_description() if is_small or not public.exists() else public.read_bytes()
    schema = etree.fromstring(wsdl).find(".//{http://www.w3.org/2001/XMLSchema}schema")
    return wsdl, etree.XMLSchema(etree.fromstring(etree.tostring(schema)))


def envelope(body, **header):
    held = " ".join(f"{name}={quoteattr(str(value))}" for name, value in header.items())
    return (
        f'<soap:Envelope xmlns:soap="{_SOAP}" xmlns="{NAMESPACE}"><soap:Header><MultiSpeakMsgHeader {held}/>'
        f"</soap:Header><soap:Body>{body}</soap:Body></soap:Envelope>"
    ).encode()


def fault(words):
    return 500, envelope(f'<soap:Fault><faultstring xmlns="">{escape(words)}</faultstring></soap:Fault>')


def read(meter, time="", kwh="", error="", **more):
    parts = {"meterNo": meter, "readingDate": time, "posKWh": kwh} | more
    held = "".join(f"<{name}>{value}</{name}>" for name, value in parts.items() if value != "")
    return f"{f' errorString={quoteattr(error)}' * bool(error)}>{held}"


class MeterServer(ThreadingHTTPServer):
    """`tricks[operation]` are played in turn. Each is given the honest work to do, and returns a reply or None."""

    daemon_threads, block_on_close = True, False

    def __init__(self, tls=None, *, is_small=False):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"http{'s' * bool(tls)}://127.0.0.1:{self.server_port}/MDM.asmx"
        self.wsdl, self.schema = _described(is_small)
        self.reads, self.page, self.password = [], 1000, PASSWORD
        self.states, self.failing, self.obeys = defaultdict(lambda: "Closed"), set(), True
        self.tricks, self.calls, self.events, self.invalid = defaultdict(deque), [], [], []
        self.closing, self.turn = threading.Event(), threading.Lock()

    def handle_error(self, *_):
        """A client that walks away is among the things that are tried."""

    def answer(self, request):
        header, (call,) = request.find(f".//{{{NAMESPACE}}}MultiSpeakMsgHeader"), request.find(f"{{{_SOAP}}}Body")
        with self.turn:
            self.invalid += [str(self.schema.error_log) for part in (header, call) if not self.schema.validate(part)]
        self.calls.append(operation := etree.QName(call).localname)
        if (header.get("UserID"), header.get("Pwd")) != ("coop", self.password):
            return fault(f"Invalid password {header.get('Pwd')}")

        def honest():
            result, held = getattr(self, operation)(lambda name: call.findtext(f".//{{{NAMESPACE}}}{name}"))
            return 200, envelope(
                f"<{operation}Response><{operation}Result{result}</{operation}Result></{operation}Response>", **held
            )

        return self.tricks[operation].popleft()(honest) if self.tricks[operation] else honest()

    def PingURL(self, _):
        return ">", {}

    def GetLatestReadings(self, given):
        first = int(given("lastReceived") or 0)
        last = min(len(self.reads), first + self.page)
        page = "".join(f"<meterRead{one}</meterRead>" for one in self.reads[first:last])
        return f">{page}", {"LastSent": last, "ObjectsRemaining": len(self.reads) - last}

    def GetLatestReadingByMeterNo(self, given):
        return next((one for one in self.reads if f">{given('meterNo')}<" in one), ">"), {}

    def GetCDMeterState(self, given):
        return f">{self.states[given('meterNo')]}", {}

    def InitiateConnectDisconnect(self, given):
        meter, action = given("meterID"), given("loadActionCode")
        if meter in self.failing:
            return f'><errorObject objectID="{meter}" errorString="No path to the meter"/>', {}
        self.events.append((meter, action))
        if self.obeys and (action == "Disconnect" or self.states[meter] == "Open"):
            self.states[meter] = {"Disconnect": "Open", "Arm": "Armed"}[action]
        return ">", {}


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def _reply(self, status, body, headers=()):
        self.send_response(status)
        for name, value in {"Content-Type": "text/xml", "Content-Length": len(body), **dict(headers)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        with suppress(OSError):
            self.wfile.write(body)

    def do_GET(self):
        self.server.calls.append(self.path)
        tricks = self.server.tricks["description"]
        self._reply(*(tricks.popleft()(None) if tricks else (200, self.server.wsdl)))

    def do_POST(self):
        if reply := self.server.answer(etree.fromstring(self.rfile.read(int(self.headers["Content-Length"])))):
            self._reply(*reply)


@contextmanager
def serving(tls=None, **options):
    with MeterServer(tls, **options) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
        assert server.invalid == []


def link(office, server, **form):
    return links.set_up(
        office.desk, {"url": server.url, "user": "coop", "password": PASSWORD, "allow_http": "yes"} | form
    )


def run_out(office, *numbers):
    """Prepaid accounts of the plain rate that have no credit on Tuesday, January 6, and are ordered off."""
    numbers = numbers or ("000001",)
    open_plain(office, *numbers, rate="PREPAY").today = "2026-01-06"
    office.bring("reads", *({"meter": f"M{one}", "date": office.today, "read": 1050} for one in numbers))
    assert len(run_prepaid(office.desk, office.desk.today).disconnected) == len(numbers)
    return office
