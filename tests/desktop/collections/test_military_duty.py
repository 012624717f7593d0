"""January 1 through March 9 is 68 days, and 68 more end on May 16."""

from tests.desktop.keyboard import assert_reachable, rows


def test_a_return_from_duty_is_recorded_and_a_mistaken_duty_removed(launch, office):
    office.account(kva=100)
    office.month(2, 1000)
    office.today = "2026-03-10"
    clerk = launch()
    clerk.open_account("000001")
    clerk.menu("Plans", "Protect from cut-off")
    clerk.fill({"Why": "Active military", "From": "1/1/2026\n"})
    clerk.go("Collections")
    clerk.use("Protections")
    clerk.use("End")
    assert_reachable(clerk)
    clerk.fill({"Came back on": "3/9/2026\n"})
    words = "Back from duty, has until May 16, 2026 to pay."
    assert (clerk.message, clerk.screen.banner.tone) == (f"Saved. {words}", "done")
    assert (rows(clerk.screen.protections)[0]["Note"], rows(clerk.screen.protected)[0]["Why"]) == (words, words)
    clerk.open_account("000001")
    assert f"Protected: {words.rstrip('.')}\n" in clerk.sees

    clerk.go("Collections")
    clerk.use("Protections")
    clerk.use("End")
    clerk.use("It was entered by mistake: remove it")
    clerk.press("Return")
    assert rows(clerk.screen.protections)[0]["Note"] == "Removed: entered by mistake."
    assert (len(rows(clerk.screen.due)), rows(clerk.screen.protected)) == (1, [])
