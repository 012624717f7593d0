"""Meter system: the link, the night's work, and what their last runs passed over."""

from typing import NamedTuple

from clerkapp.desktop.screens.meter_system import meter_actions
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.form import Field
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.job_runs import JOB_NAMES, OUTCOME_WORDS, JobRun
from clerkapp.office.meter_system import links
from clerkapp.office.meter_system.standing import Standing, standing
from clerkapp.office.night import night_work, scheduling
from clerkapp.office.safekeeping import staff
from clerkapp.rules.meter_system.link import STAND_IN
from clerkapp.rules.refusal import Refusal

_TONES: dict[str, look.Tone] = {"done": "done", "in part": "warning", "failed": "problem", "started": "warning"}
_PASSWORD = Field("password", "Password", "secret", "Kept in this PC's keyring")
_LINK = (
    Field("url", "Address", hint="https://meters.example/MDM_Server.asmx"),
    Field("user", "User name"),
    _PASSWORD._replace(hint="Blank keeps the one that this PC has"),
    Field("allow_http", "Allow plain HTTP, over which the password can be read", "flag"),
    Field("most_disconnects", "Hold for a supervisor above", "short", "disconnects at once"),
)
_RUNS: list[Column[JobRun]] = [
    Column("Work", lambda run: JOB_NAMES[run.name]),
    Column("Last ran", lambda run: run.started_at),
    Column("Ended", lambda run: OUTCOME_WORDS[run.outcome], chip=lambda run: _TONES[run.outcome]),
    Column("What it did", lambda run: run.summary, "wide"),
]


class PassedOver(NamedTuple):
    work: str
    why: str


_PASSED_OVER: list[Column[PassedOver]] = [
    Column("Work", lambda row: row.work),
    Column("What, and why", lambda row: row.why, "wide"),
]


def _link_in_words(now: Standing) -> str:
    if now.link.url == STAND_IN:
        return "This is the demo's stand-in. It invents its reads and states, and switches no real meter."
    if not now.link.url:
        return "None is set up. Reads come in, and orders go out, as files. For a direct link, choose Set up."
    return f"MultiSpeak service at {now.link.url}" + f", as {now.link.user}" * bool(now.link.user)


def _schedule_in_words(now: Standing) -> str:
    plan = now.schedule
    if not plan.pc:
        return "Not scheduled. It fetches reads, runs prepaid, sends and confirms orders, and takes a backup."
    beside = f" Orders are sent every {plan.every_minutes} minutes." * bool(plan.every_minutes)
    return f"It runs at {plan.at:%H:%M} on {plan.pc}.{beside}"


class MeterSystemScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._link, self._schedule, self._alert = look.label(wrap=True), look.label(wrap=True), Banner()
        self._set_up = look.button("&Set up…", self._ask_link)
        self._with_a_link = [
            look.button("&Try it", lambda: self.shell.run(links.try_link, self.report, self._failed)),
            look.button("Get &reads", lambda: meter_actions.get_reads(self)),
            look.button("Send &orders", lambda: meter_actions.send_orders(self)),
            look.menu_button(
                "&More",
                ("Type the password on this PC…", self._ask_password),
                ("These are the live books…", self._ask_if_live, lambda: self._standing.is_a_copy),
                ("Stop using the meter system…", self._ask_to_remove),
            ),
        ]
        self._stop = look.button("Stop the sched&ule", lambda: self.run(scheduling.unschedule, self._stopped))
        night = (
            look.button("S&chedule…", self._ask_schedule),
            self._stop,
            look.button("Run it &now", lambda: meter_actions.run_reported(self, night_work.do_the_night)),
        )
        self.runs = Listing(shell, "Last runs", _RUNS, "Nothing has run yet.", tools=None)
        self.runs.setMaximumHeight(9 * self.fontMetrics().height())
        self.passed_over = Listing(
            shell,
            "Passed over",
            _PASSED_OVER,
            "The last runs passed nothing over.",
            tools=[look.heading("Passed over")],
        )
        self.lay_out(
            look.row(look.title("Meter system"), look.STRETCH, self._set_up, *self._with_a_link),
            *(self._link, self._alert),
            look.row(look.heading("The night's work"), look.STRETCH, *night),
            *(self._schedule, self.runs, self.passed_over),
            grow=self.passed_over,
        )
        self.setFocusProxy(self._set_up)

    def refresh(self) -> None:
        self._standing = now = standing(self.shell.desk)
        self._link.setText(_link_in_words(now))
        self._schedule.setText(_schedule_in_words(now))
        copy = "These books are a copy, or have been restored or moved, so they send no orders. See More."
        self._alert.say(copy if now.is_a_copy else now.link_fault and f"The link is down. {now.link_fault}", "problem")
        look.as_next_step(self._set_up, not now.link.url)
        for button in self._with_a_link:
            button.setEnabled(bool(now.link.url))
        self._stop.setEnabled(bool(now.schedule.pc))
        runs = [now.runs[name] for name in JOB_NAMES if name in now.runs]
        self.runs.set_records(runs)
        self.passed_over.set_records(
            [PassedOver(JOB_NAMES[run.name], line) for run in runs for line in run.details.splitlines()]
        )

    def _failed(self, refusal: Refusal) -> None:
        self.report(refusal.sentence(), "problem")

    def _changed(self, message: str) -> None:
        self.report(message)
        self.shell.settings_changed.emit()

    def _stopped(self, _: None) -> None:
        self.report("Nothing is scheduled.")

    def _ask_link(self) -> None:
        link = self._standing.link
        values = {"url": link.url, "user": link.user, "allow_http": link.allows_http}
        self.ask_then_run(
            *("Set up the meter system", _LINK, links.set_up, self._changed),
            ok="Try it and save",
            intro="Ask your meter system's vendor for the address of its MultiSpeak 3.0 service, and for a login.",
            values=values | {"most_disconnects": link.most_disconnects},
        )

    def _ask_password(self) -> None:
        self.ask_then_run("The meter system's password", [_PASSWORD], links.give_password, self._changed, ok="Try it")

    def _ask_if_live(self) -> None:
        def act() -> None:
            links.say_these_are_live(self.shell.desk)
            self._changed("Orders go out from these books again.")

        question = (
            "Send orders from these books? If they were restored, first key again every payment that was taken "
            "since the backup, or a member who has paid may be disconnected."
        )
        dialogs.confirm(self, "These are the live books", question, "Send orders from them", act, is_risky=True)

    def _ask_to_remove(self) -> None:
        def act() -> None:
            links.remove(self.shell.desk)
            self._changed("Orders now go out only as a file or on paper.")

        question = "Stop fetching reads from the meter system, and sending it orders?"
        dialogs.confirm(self, "Stop using the meter system", question, "Stop using it", act, is_risky=True)

    def _ask_schedule(self) -> None:
        plan = self._standing.schedule
        fields = [Field("at", "Do the night's work at", "short", "after midnight's reads are in")]
        fields += [Field("every_minutes", "Send orders every", "short", "minutes")] * bool(self._standing.link.url)
        if staff.has_logins(self.shell.desk):
            fields += [Field("name", "Run as the login"), _PASSWORD]
        self.ask_then_run(
            *("Schedule the night's work", fields, scheduling.schedule, self.report),
            ok="Schedule it",
            intro="This adds it to this PC's Task Scheduler.",
            values={"at": f"{plan.at:%H:%M}", "every_minutes": plan.every_minutes or 5, "name": self.shell.desk.user},
        )
