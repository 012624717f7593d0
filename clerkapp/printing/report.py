"""A report as tables that flow over pages, under the cooperative's name, with headings that repeat."""

from collections.abc import Callable, Sequence

from clerkapp.printing.report_parts import Chapter, Chart, Listing


def report_pdf(
    cooperative: str,
    title: str,
    period: str,
    listings: Sequence[Listing | Chart],
    closing: Sequence[str] = (),
    on_page: Callable[[int], None] = lambda _: None,
) -> bytes:
    return packet_pdf(cooperative, title, [Chapter(title, period, listings, closing)], on_page)


def packet_pdf(cooperative: str, title: str, chapters: Sequence[Chapter], on_page: Callable[[int], None]) -> bytes:
    from clerkapp.printing.report_pages import lay_out  # Platypus is slow to load

    return lay_out(cooperative, title, chapters, on_page)
