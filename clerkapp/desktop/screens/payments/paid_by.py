"""The two fields that say how money was paid, for any form that takes some."""

from clerkapp.desktop.widgets.form import Field, Form
from clerkapp.rules.payments.receipt import METHODS

PAID_BY = (Field("method", "Paid by", "choice", choices=METHODS), Field("reference", "Check or reference", "short"))


def follow_method(form: Form) -> None:
    def follow() -> None:
        form.editors["reference"].setEnabled(form.value("method") != "cash")

    follow()
    form.edited.connect(follow)
