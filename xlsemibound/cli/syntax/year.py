"""The commands year, treaty and exposure."""

from xlsemibound.cli.syntax.common import AddCommand, add_numbers, add_results, add_solver, number
from xlsemibound.cli.syntax.question import add_facts
from xlsemibound.cli.syntax.settings import add_settings
from xlsemibound.pricing.settings import QuoteTerms
from xlsemibound.tables.reading import Reading

_TERMS = {
    "at": ("A", "attachments (default: 0); for 'largest above', thresholds"),
    "width": ("W", "the most that one loss pays (default: unlimited)"),
    "aad": ("D", "annual deductibles"),
    "aal": ("L", "annual limits"),
    "reinstatements": ("K", "how many times the width is restored"),
    "rate": ("R", "what a reinstatement costs, as a share of the premium"),
    "level": ("P", "the level of a value at risk or TVaR, such as 99%%"),
    "share": ("S", "the reinsurer's share, applied last"),
    "trend": ("T", "growth of each loss before the terms apply"),
}


def add_commands(command: AddCommand) -> None:
    year = command("year", "year", "bound a measure of a year of losses, such as a stop-loss's cost")
    add_facts(year)
    asked = year.add_argument_group("question", "Give each option one value, or as many as the others.")
    measure = asked.add_mutually_exclusive_group(required=True)
    measure.add_argument(
        "--measure",
        metavar="M",
        help="'annual cost', 'annual premium', 'annual sd', 'annual at risk', 'annual tvar', 'largest above' "
        "or 'largest at risk'",
    )
    measure.add_argument(
        "--payout", metavar="FILE", help="a custom measure: rows of the year's total and payout"
    )
    for term, (metavar, summary) in _TERMS.items():
        add_numbers(asked, term, metavar, summary)
    add_results(year, charted=False)

    treaty = command("treaty", "treaty", "price a submission: each layer's estimate, bounds and premium")
    tables = treaty.add_argument_group("programme and risk profile")
    tables.add_argument(
        "--layers",
        metavar="FILE",
        required=True,
        help="rows of width, attachment, share; under a header, also name, aad, aal, reinstatements, rate",
    )
    tables.add_argument("--profile", metavar="FILE", help="the risk profile, for exposure rating")
    tables.add_argument("--profile-facts", metavar="FILE", help="what is known of the exposure curve")
    add_facts(treaty)
    add_settings(treaty, "the quote", QuoteTerms)
    add_results(treaty, charted=True)

    exposure = command("exposure", "treaty", "bound each layer's cost from a risk profile, with no curve")
    tables = exposure.add_argument_group("tables")
    tables.add_argument("--profile", metavar="FILE", required=True, help="the risk profile")
    tables.add_argument("--layers", metavar="FILE", required=True, help="rows of width, attachment, share")
    tables.add_argument(
        "--facts", "--profile-facts", metavar="FILE", help="what is known of the exposure curve"
    )
    tables.add_argument("--loss-ratio", metavar="P", type=number, help="one loss ratio for all bands")
    add_settings(exposure, "reading the profile", Reading)
    add_solver(exposure)
    add_results(exposure, charted=True)
