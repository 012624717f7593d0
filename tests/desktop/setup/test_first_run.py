"""The guided set-up, and the manual."""

import re

from clerkapp.desktop.manual import PAGES, TOPICS, anchor_of
from clerkapp.desktop.window import LISTED, UNLISTED
from clerkapp.office.billing import statements
from clerkapp.shipped import MANUAL, RESOURCES
from tests.desktop.keyboard import assert_reachable, plain
from tests.printing.reading import pages_of, text_in
from tests.sample_office import MONTH, day


def steps(clerk):
    guide = clerk.screen.guide
    return [guide.tabText(place).startswith("✓") for place in range(guide.count())]


def test_a_new_office_is_guided_to_its_first_statement_mostly_by_enter(launch, office, tmp_path):
    office.today = "2026-02-03"
    clerk = launch(None)
    clerk.type("\nTolliver Electric\n")
    clerk.choose_file(tmp_path / "tolliver.db")
    assert steps(clerk) == [False] * 5
    assert_reachable(clerk)
    clerk.type("\n12 Depot St\nTolliver, IL 61900\t217-555-0100\n")
    clerk.use("Choose a logo")
    clerk.choose_file(RESOURCES / "icons" / "clerkapp.png")
    assert "12 Depot St, Tolliver, IL 61900, 217-555-0100. With a logo." in clerk.sees
    clerk.use("Next step")

    clerk.press("Return")
    for code in ("24", "RES04", "SC002"):
        clerk.use(next(plain(text) for text, _ in clerk.captions() if plain(text).startswith(code)))
    clerk.press("Return")
    assert "Offered: 24, RES04 and SC002. No value yet for" in clerk.sees
    clerk.type("\n\n")
    clerk.choose_file(MONTH / "accounts.csv")
    clerk.press("Return")
    assert "21 accounts." in clerk.sees
    clerk.type("\n\n")
    clerk.choose_file(MONTH / "reads.csv")
    clerk.press("Return")
    assert steps(clerk) == [True] * 4 + [False] and "20 of 21 meters read in" in clerk.sees

    assert clerk.window.close()
    clerk = launch(None)  # another day takes up where this one left off
    clerk.type("\n\n")
    clerk.use("2  Post")
    clerk.type("\n\n")
    assert "12 Depot St, Tolliver, IL 61900" in clerk.save_and_read(tmp_path / "first.pdf")
    clerk.go("Today")
    assert "Getting started" not in clerk.sees


def heading_shown(clerk):
    return clerk.front.page.textCursor().block().text()


def test_f1_opens_the_manual_at_the_screen_in_use_even_from_a_dialog(launch, month):
    month.bill("2026-02-03")
    clerk = launch()
    clerk.go("Late fees")
    clerk.press("F1")
    assert heading_shown(clerk) == "Late fees"
    assert_reachable(clerk)
    clerk.press("Ctrl+F")
    clerk.type("prenote\n")
    assert clerk.front.page.textCursor().selectedText() == "prenote"
    clerk.type("zzz\n")
    assert "Not in the manual" in clerk.sees
    clerk.press("Ctrl+A")
    clerk.type("jam printer\n")
    assert clerk.front.contents.currentItem().text() == "Printing"
    clerk.press("Alt+Left")
    assert clerk.front.contents.currentItem().text() == "Bank draft"
    clerk.press("Esc")
    clerk.go("Payments")
    clerk.use("Start a mail batch")
    clerk.press("F1")
    assert heading_shown(clerk) == "Taking payments"
    clerk.press("Esc")
    assert clerk.dialog.windowTitle() == "Start a mail batch"
    clerk.press("Esc")
    clerk.use("Import")
    clerk.choose_file(MONTH / "payments.csv")
    clerk.press("F1")
    assert heading_shown(clerk) == "Files from elsewhere"


def test_bills_posted_before_there_was_an_address_print_with_it(month):
    month.bill("2026-02-03")
    month.set(address="12 Depot St")
    assert text_in(pages_of(statements.of_date(month.desk, day("2026-02-03"), "101").pdf)[0]).count("12 Depot St") == 2


def test_f1_at_the_first_start(launch):
    clerk = launch(None)
    clerk.press("F1")
    assert heading_shown(clerk) == "Getting started"


def test_every_screen_has_a_topic_and_every_link_and_picture_in_the_manual_is_there():
    texts = {path.stem: path.read_text("utf-8") for path in MANUAL.glob("*.md")}
    assert set(PAGES) == set(texts) and set(LISTED | UNLISTED) <= set(TOPICS)
    links = list(TOPICS.values())
    for page, text in texts.items():
        for link in re.findall(r"\]\((?!https?:)(.*?)\)", text):
            if link.endswith(".png"):
                assert (MANUAL / link).exists(), link
            else:
                links.append(page * link.startswith("#") + link.replace(".md", ""))
    for page, _, anchor in (link.partition("#") for link in links):
        assert anchor in ["", *map(anchor_of, re.findall(r"^#+ (.*)", texts[page], re.MULTILINE))], (page, anchor)


def test_a_picture_in_the_manual_has_its_own_room(launch):
    clerk = launch(None)
    clerk.press("F1")
    document = clerk.front.page.document()
    picture = document.find("\ufffc").block()
    assert document.documentLayout().blockBoundingRect(picture).height() > 150


def test_the_guide_opens_the_form_for_one_account(launch):
    clerk = launch()
    clerk.use("3  Your accounts")
    clerk.use("Add one by hand")
    assert clerk.dialog.form.value("account") == "000001"


def test_about_names_the_books(launch, office):
    clerk = launch()
    clerk.press("Alt+H")
    clerk.pick("About clerkapp")
    assert office.desk.database.name.split()[0] in clerk.sees
