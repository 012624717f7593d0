"""Setting the link up, and what it will not do."""

import pytest
import trustme

from clerkapp.office import this_pc
from clerkapp.office.meter_system import links, syncing
from clerkapp.office.safekeeping import backups, restoring
from clerkapp.rules.refusal import Refusal
from tests.certificates import tls_for
from tests.meter_server import PASSWORD, link, read, run_out, serving, small_description
from tests.postgresql import on_both_databases, on_sqlite, spare_port
from tests.sample_office import SampleOffice


@pytest.mark.parametrize(
    ("name", "is_trusted", "cause"),
    [("127.0.0.1", True, ""), ("127.0.0.1", False, "issuer"), ("a.example", True, "mismatch")],
)
def test_tls_is_verified(office, tmp_path, monkeypatch, name, is_trusted, cause):
    authority, context = tls_for(name)
    (authority if is_trusted else trustme.CA()).cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    with serving(context) as server:
        if cause:
            with pytest.raises(Refusal, match=f"certificate is not trusted .*{cause}"):
                link(office, server, allow_http="no")
            assert (server.calls, links.link_of(office.desk).url) == ([], "")
        else:
            assert link(office, server, allow_http="no").startswith("The meter system answers.")


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"allow_http": "no"}, "anyone on the network can read the password"),
        ({"url": "meters"}, "must be a web address"),
        ({"url": "http://127.0.0.1:port/"}, "must be a web address"),
        ({"url": "http://coop:word@127.0.0.1/"}, "must not hold a user name or password"),
        ({"url": f"http://127.0.0.1:{spare_port()}/"}, "it refused the connection"),
        ({"password": ""}, "it is needed"),
        ({"password": "another"}, "refused the user name or password: Invalid password …"),
    ],
)
def test_a_link_that_does_not_work_is_not_saved(office, form, cause):
    with serving() as server, pytest.raises(Refusal, match=cause):
        link(office, server, **form)
    assert links.link_of(office.desk).url == ""


def test_a_description_is_not_followed_to_a_file_or_another_server(office, tmp_path):
    def importing(location):
        return small_description().replace(b"<types>", f'<import namespace="x" location="{location}"/><types>'.encode())

    with serving(is_small=True) as server, serving(is_small=True) as other:
        server.tricks["description"].append(lambda _: (200, importing((tmp_path / "a.wsdl").as_uri())))
        with pytest.raises(Refusal, match="points to files elsewhere"):
            link(office, server)
        server.tricks["description"].append(lambda _: (200, importing(f"{other.url}?wsdl=part")))
        link(office, server)
        assert other.calls == [] and "/MDM.asmx?wsdl=part" in server.calls


def test_an_earlier_edition_with_fewer_arguments_works(office):
    with serving(is_small=True) as server:
        link(run_out(office), server)
        assert syncing.sync(office.desk).faults == []
        assert server.events == [("M000001", "Disconnect")]


@on_sqlite
def test_the_commands_and_where_the_password_is_not(office, clerkapp, monkeypatch):
    run_out(office).today = "2026-01-07"
    monkeypatch.setenv(links.PASSWORD, PASSWORD)
    assert "No meter system is set up" in clerkapp("meter-sync").err
    with serving() as server:
        server.reads = [read("M000001", "2026-01-07T00:00:00", 1060), read("M7", "2026-01-07T00:00:00", 5)]
        said = [clerkapp("set-meter-system", server.url, "--user", "coop", *more) for more in ([], ["--allow-http"])]
        said.append(clerkapp("meter-sync", "--date", "2026-01-07"))
        assert 'Meter M7: there is no meter "M7".' in said[-1].out
        assert office.export("orders")[0]["status"] == "confirmed"
        said.append(clerkapp("meter-sync", "--orders-only"))
        server.password = "changed"
        said.append(clerkapp("meter-sync"))
    said.append(clerkapp("meter-sync"))
    assert [one.code for one in said] == [1, 0, 3, 0, 1, 1]
    assert "refused the user name or password" in said[-2].err and "cannot be reached" in said[-1].err
    files = [path for folder in (office.path.parent, this_pc.home()) for path in folder.rglob("*") if path.is_file()]
    assert [path for path in files if b"s3cret" in path.read_bytes()] == [] and "s3cret" not in str(said)


@on_both_databases
def test_restored_books_send_no_order_until_someone_says_so(office, meters, tmp_path):
    backups.save_copy(run_out(office).desk, tmp_path / "copy.db")
    copy = SampleOffice(tmp_path / "copy.db", office.today)
    assert syncing.sync(copy.desk).passed_over == [links.IS_A_COPY]
    copy.desk.close()
    restoring.restore(office.desk, tmp_path / "copy.db")
    assert (syncing.sync(office.desk).passed_over, meters.events) == ([links.IS_A_COPY], [])
    links.say_these_are_live(office.desk)
    syncing.sync(office.desk)
    assert meters.events == [("M000001", "Disconnect")]
