"""The forms that name a location's landlord, and someone else who is to get an account's cut-off notices."""

from clerkapp.desktop.screens.members.account_forms import CONTACT, edit, follow_member, rate_fields
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.office.inquiry.lookup import AccountPage
from clerkapp.office.members import landlords
from clerkapp.office.setup.setting_up import home_state


def set_landlord(screen: Screen, page: AccountPage) -> None:
    own = [
        Field("member", "Landlord's member number", "short", "blank for no landlord"),
        rate_fields(screen, page.terms.rate)[0]._replace(label="Rate between tenants"),
        Field("gets_notices", "Gets a copy of cut-off notices", "flag"),
    ]
    intro = (
        "When a tenant moves out and nobody moves in that day, the service goes to the landlord on the same read. "
        "For a landlord who is not yet a member, type a new number, with the name and address."
    )
    values = {"rate": "" if page.account.is_prepaid else page.terms.rate, "state": home_state(screen.shell.desk)}
    form = edit(screen, page, "Landlord", [Section("", [*own, *CONTACT])], values, landlords.set_landlord, intro).form
    follow_member(screen, form)
    if page.landlord:
        member, let = page.landlord
        form.fill({"member": member.number, "rate": let.rate, "gets_notices": let.gets_notices})


def set_third_party(screen: Screen, page: AccountPage) -> None:
    intro = "A relative or an agency, whom the member has named. To stop the copies, clear the name."
    values = page.third_party._asdict() if page.third_party else {"state": home_state(screen.shell.desk)}
    edit(screen, page, "Copy of cut-off notices", [Section("", CONTACT[:6])], values, landlords.set_third_party, intro)
