from tests.sample_office import account_row


def test_find_lists_the_best_match_first(office, clerkapp):
    office.bring(
        "accounts",
        account_row("000007", name="Ada Peña", address="12 Elm St", phone="217-555-0142"),
        account_row("000012", name="Bo Adair", address="4 Oak St"),
        account_row("000003", name="Cy Young", address="9 Ada Ln"),
    )

    def numbers(*words):
        return [line.split()[0] for line in clerkapp("find", *words).out.splitlines()]

    assert clerkapp("find", "pena").out == "000007\tAda Peña\t12 Elm St, Fairmead\n"
    assert numbers("ada") == ["000007", "000012", "000003"]
    assert numbers("12") == ["000012", "000007"]
    assert numbers("oak", "bo") == numbers("oak bo") == ["000012"]
    assert numbers("(217) 555-0142") == ["000007"]


def test_find_with_no_match_prints_no_result(clerkapp):
    done = clerkapp("find", "nobody")
    assert (done.code, done.out, done.err) == (0, "", "No account matches.\n")


def test_find_says_why_and_marks_a_near_match(office, clerkapp):
    office.account("000007", name="Carla Dunmore", address="12 Elm St")
    office.take("25", "7", reference="4471")
    line = "000007\tCarla Dunmore\t12 Elm St, Fairmead\t"
    assert clerkapp("find", "carla", "dunmoor").out == f"{line}Near match\n"
    assert clerkapp("find", "4471").out == f"{line}Check 4471, $25.00, Dec 21, 2026\n"
