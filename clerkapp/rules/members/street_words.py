"""The ways that one word of an address is written."""

# Each is in full, then short. "CR 900" is a county road, so it stands for either word.
_ALIKE = [
    line.split()
    for line in (
        *("county co cty cr", "road rd cr", "street st str", "saint st", "avenue ave av", "drive dr", "lane ln"),
        *("court ct", "circle cir", "boulevard blvd", "highway hwy", "route rt rte rr", "place pl", "trail trl"),
        *("terrace ter", "parkway pkwy", "square sq", "township twp", "heights hts", "creek crk", "lake lk"),
        *("mount mt", "fort ft", "point pt", "ridge rdg", "crossing xing", "extension ext", "center ctr"),
        *("apartment apt", "suite ste", "building bldg", "trailer trlr"),
        *("north n", "south s", "east e", "west w", "northeast ne", "northwest nw", "southeast se", "southwest sw"),
        *("first 1st", "second 2nd", "third 3rd", "fourth 4th", "fifth 5th", "sixth 6th", "seventh 7th"),
        *("eighth 8th", "ninth 9th", "tenth 10th"),
    )
]


def other_forms(word: str, *, is_unfinished: bool = False) -> list[str]:
    """`road` for `rd`, and `rd` for `road`, or for `roa` while it is still being typed."""
    groups = [
        forms for forms in _ALIKE if word in forms or (is_unfinished and len(word) > 1 and forms[0].startswith(word))
    ]
    return list(dict.fromkeys(form for forms in groups for form in forms if form != word))
