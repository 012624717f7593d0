"""A mailing address, at home or abroad."""

import re

from clerkapp.formats.cells import Cells, words
from clerkapp.rules.members.account import Contact
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import folded

ADDRESS_LINES = 5


def _by_name(places: str) -> dict[str, str]:
    pairs = [place.strip().split(" ", 1) for place in places.split(",")]
    return {folded(name): code for code, name in pairs} | {code.lower(): code for code, _ in pairs}


_STATES = _by_name(
    "AL Alabama, AK Alaska, AZ Arizona, AR Arkansas, CA California, CO Colorado, CT Connecticut, DE Delaware, "
    "DC District of Columbia, FL Florida, GA Georgia, HI Hawaii, ID Idaho, IL Illinois, IL Ill, IN Indiana, IN Ind, "
    "IA Iowa, KS Kansas, KY Kentucky, LA Louisiana, ME Maine, MD Maryland, MA Massachusetts, MI Michigan, MI Mich, "
    "MN Minnesota, MN Minn, MS Mississippi, MO Missouri, MT Montana, NE Nebraska, NV Nevada, NH New Hampshire, "
    "NJ New Jersey, NM New Mexico, NY New York, NC North Carolina, ND North Dakota, OH Ohio, OK Oklahoma, OR Oregon, "
    "PA Pennsylvania, RI Rhode Island, SC South Carolina, SD South Dakota, TN Tennessee, TN Tenn, TX Texas, UT Utah, "
    "VT Vermont, VA Virginia, WA Washington, WV West Virginia, WI Wisconsin, WI Wis, WY Wyoming, FL Fla, AZ Ariz, "
    "CA Calif, PR Puerto Rico, VI Virgin Islands, GU Guam, AS American Samoa, MP Northern Mariana Islands"
)
_PROVINCES = _by_name(
    "AB Alberta, BC British Columbia, MB Manitoba, NB New Brunswick, NL Newfoundland and Labrador, NS Nova Scotia, "
    "NT Northwest Territories, NU Nunavut, ON Ontario, PE Prince Edward Island, QC Quebec, SK Saskatchewan, YT Yukon"
)
_ZIPS_START_WITH_ZERO = ("CT", "MA", "ME", "NH", "NJ", "PR", "RI", "VT", "VI", "AE")
_HOME = ("us", "usa", "united states", "united states of america")
_CANADA = "Canada"
_COUNTRIES = {"ca": _CANADA, "can": _CANADA, "canada": _CANADA, "mx": "Mexico", "gb": "United Kingdom"}
_POSTAL_CODE = re.compile(r"([A-Z]\d[A-Z])[ -]?(\d[A-Z]\d)", re.IGNORECASE | re.ASCII)
_ABROAD = "; for an address abroad, give the country"


def _key(text: str) -> str:
    return " ".join(folded(text).replace(".", "").split())


def _state(text: str) -> str:
    if not (_key(text) in _STATES or re.fullmatch(r"[A-Za-z]{2}", text)):
        raise Refusal(f'"{text}" is not a state, such as IL or Illinois{_ABROAD}')
    return _STATES.get(_key(text), text.upper())


def _zip(text: str, state: str) -> str:
    """A spreadsheet takes a ZIP code for a figure: it may add .0, and it drops the zeros in front."""
    bare = re.sub(r"\.0+$|-$", "", text)
    if state in _ZIPS_START_WITH_ZERO and re.fullmatch(r"\d{3,4}|\d{7,8}", bare, re.ASCII):
        bare = bare.zfill(5 if len(bare) < 5 else 9)
    if not (found := re.fullmatch(r"(\d{5})(?:[- ]?(\d{4}))?", bare, re.ASCII)):
        raise Refusal(f'"{text}" is not a ZIP code of five or nine digits{_ABROAD}')
    return f"{found[1]}-{found[2]}" if found[2] else found[1]


def _province(text: str) -> str:
    if _key(text) not in _PROVINCES:
        raise Refusal(f'"{text}" is not a province of Canada, such as ON')
    return _PROVINCES[_key(text)]


def _postal_code(text: str) -> str:
    if not (found := _POSTAL_CODE.fullmatch(text)):
        raise Refusal(f'"{text}" is not a Canadian postal code, such as K1A 0B1')
    return f"{found[1]} {found[2]}".upper()


def _country(cells: Cells) -> str:
    """Blank at home."""
    given = cells.text("country", 40)
    if not given and _key(cells.text("state")) in _PROVINCES and _POSTAL_CODE.fullmatch(cells.text("zip")):
        return _CANADA
    return "" if _key(given) in _HOME else _COUNTRIES.get(_key(given), given)


def contact_from(cells: Cells) -> Contact:
    name, country = cells.need("name", words(70)), _country(cells)
    address = cells.need("address", words(70, ADDRESS_LINES - bool(country)))
    city = cells.need("city", words(40))
    if not country:
        state = cells.need("state", _state)
        code = cells.need("zip", lambda text: _zip(text, state))
    elif country == _CANADA:
        state, code = cells.need("state", _province), cells.need("zip", _postal_code)
    else:
        state, code = cells.text("state", 30), cells.text("zip", 12)
        if state == "IL":  # as a new form has it
            raise Refusal(f"clear it, or give the region in {country}", "state")
    return Contact(name, address, city, state, code, cells.text("email"), cells.text("phone", 40), country)
