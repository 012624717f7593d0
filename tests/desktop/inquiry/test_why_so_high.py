from tests.desktop.keyboard import assert_reachable
from tests.plain_rate import bill, open_plain, pay_as_asked


def test_a_high_bill_is_explained_and_printed(office, launch, tmp_path):
    open_plain(office, name="B&B <North>")
    pay_as_asked(office, bill(office, 2, 1930))
    bill(office, 3, 3330)
    clerk = launch()
    clerk.open_account("000001")
    clerk.use("Bills")
    clerk.use("Why so high?")
    assert "This bill is $160.00. It is $47.00 more than the last bill, because you used more" in clerk.sees
    assert "Use per day $56.00 more 50.0 kWh a day" in " ".join(clerk.dialog.working.toPlainText().split())
    assert_reachable(clerk)
    clerk.press("Esc")
    assert clerk.dialog is None
    clerk.use("Why so high?")
    clerk.use("Print for the member")
    paper = clerk.save_and_read(tmp_path / "why.pdf")
    assert "B&B <North>" in paper and "In all $47.00 more" in paper
