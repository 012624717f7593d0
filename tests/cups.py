"""A real CUPS server of the tests' own, on the loopback address, with CUPS-PDF queues."""

import os
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

_PPD = Path("/usr/share/ppd/cups-pdf/CUPS-PDF_noopt.ppd")
_TRAYS_AND_DUPLEX = """
*OpenUI *InputSlot/Paper Source: PickOne
*OrderDependency: 20 AnySetup *InputSlot
*DefaultInputSlot: Upper
*InputSlot Upper/Tray 1, plain: ""
*InputSlot Lower/Tray 2, perforated: ""
*CloseUI: *InputSlot
*OpenUI *Duplex/Two-sided: PickOne
*OrderDependency: 20 AnySetup *Duplex
*DefaultDuplex: None
*Duplex None/Off: ""
*Duplex DuplexNoTumble/Long edge: ""
*Duplex DuplexTumble/Short edge: ""
*CloseUI: *Duplex
"""


class Spooler:
    def __init__(self, spool):
        self._spool = spool
        self._out = Path.home() / "PDF"
        self._was_there = set(self._out.glob("*"))

    def run(self, *words):
        tool = shutil.which(words[0], path="/usr/sbin:/usr/bin")
        return subprocess.run([tool, *words[1:]], check=False, capture_output=True, text=True).stdout

    def wait_for(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, "CUPS did not get there"
            time.sleep(0.05)

    def jobs_on(self, queue):
        return len(self.run("lpstat", "-W", "all", "-o", queue).splitlines())

    def waiting(self):
        """The spool files of the jobs that have not printed, oldest first."""
        return sorted(self._spool.glob("d*"))

    def last_job_has(self, option, value):
        """Its control file is in IPP's form: a name, two bytes of length, and the value."""
        return option.encode() + len(value).to_bytes(2) + value.encode() in max(self._spool.glob("c?????")).read_bytes()

    def take_paper(self):
        """The PDFs that have come out since last time. CUPS-PDF can only put them in the user's PDF folder."""
        self.wait_for(lambda: not self.run("lpstat", "-o"))
        paths = sorted(set(self._out.glob("*")) - self._was_there, key=lambda path: path.stat().st_mtime_ns)
        found = [path.read_bytes() for path in paths]
        for path in paths:
            path.unlink()
        return found


@contextmanager
def running_spooler(*queues):
    if not (_PPD.exists() and os.geteuid() == 0):
        (pytest.fail if os.environ.get("CLERKAPP_NEEDS_SERVERS") else pytest.skip)(
            "CUPS-PDF needs installing, and root"
        )
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o755)
        places = {key: folder / key for key in ("ServerRoot", "RequestRoot", "CacheDir", "StateDir", "TempDir")}
        for place in places.values():
            place.mkdir()
        places["TempDir"].chmod(0o1777)
        places |= {key: folder / key for key in ("AccessLog", "ErrorLog", "PageLog", "Printcap")}
        files, settings = (places["ServerRoot"] / name for name in ("cups-files.conf", "cupsd.conf"))
        files.write_text("".join(f"{key} {place}\n" for key, place in places.items()))
        settings.write_text(
            f"Listen {os.environ['CUPS_SERVER']}\nListen {folder}/cups.sock\nBrowsing No\n"
            "PreserveJobFiles No\nDirtyCleanInterval 0\n"
            "<Policy default>\n<Limit All>\nOrder deny,allow\n</Limit>\n</Policy>\n"
        )
        (ppd := folder / "office.ppd").write_bytes(_PPD.read_bytes() + _TRAYS_AND_DUPLEX.encode())
        spooler = Spooler(places["RequestRoot"])
        with subprocess.Popen(["/usr/sbin/cupsd", "-f", "-c", settings, "-s", files]) as server:
            try:
                spooler.wait_for(lambda: "is running" in spooler.run("lpstat", "-r"))
                for queue in queues:
                    spooler.run("lpadmin", "-p", queue, "-E", "-v", "cups-pdf:/", "-P", ppd)
                spooler.run("lpadmin", "-d", queues[0])
                yield spooler
                spooler.take_paper()
            finally:
                server.terminate()
