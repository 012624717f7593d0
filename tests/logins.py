"""One login of each role. Each password is its name, twice."""

from clerkapp.office.safekeeping import staff

PEOPLE = {"supervisor": "Susan", "billing clerk": "Bertie", "cashier": "Carol", "auditor": "Audrey"}


def proof(name):
    return {"name": name, "password": name * 2}


def add_staff(office):
    """Returns the recovery code. The office's own desk is then the supervisor's."""
    codes = []
    for role, name in PEOPLE.items():
        office.desk, code = staff.save_login(office.desk, proof(name) | {"role": role, "again": name * 2})
        codes.append(code)
    return codes[0]


def desk_of(office, name):
    return staff.sign_in(office.desk, proof(name))
