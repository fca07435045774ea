"""From the options to a question: the facts, and the measures to bound."""

from argparse import Namespace
from collections.abc import Sequence

from xlsemibound.claims.steps import refuse_pro_rata
from xlsemibound.cli.syntax.listing import reading
from xlsemibound.cli.syntax.question import flag_facts
from xlsemibound.errors import InputError
from xlsemibound.model.facts import Facts
from xlsemibound.model.layer import Layer
from xlsemibound.model.measure_kinds import MEASURE_KINDS
from xlsemibound.model.measures import Measure
from xlsemibound.model.ratio_terms import refuse_percentage
from xlsemibound.model.vocabulary import measure_name
from xlsemibound.pricing.basis import Basis
from xlsemibound.pricing.settings import SETTINGS
from xlsemibound.pricing.submission import Submission
from xlsemibound.readers.payout import read_payout
from xlsemibound.readers.queries import broadcast
from xlsemibound.settings import flag
from xlsemibound.words import Percentage

_AMOUNTS = ("at", "cap", "width", "aad", "aal", "base_at", "base_cap")


def submission_of(options: Namespace) -> Submission:
    """The tables that the options name, under their settings. A command gives only those that it has."""
    given = vars(options)
    tables = {name: given.get(name) for name in ("experience", "facts", "profile", "profile_facts")}
    settings = {keyword: given[keyword] for keyword in SETTINGS if keyword in given}
    if "alae_ratio" not in settings:
        refuse_pro_rata(settings.get("alae"))
    submission = Submission(given.get("claims"), given.get("layers"), **tables, **settings)
    submission.further_facts = flag_facts(options)
    return submission


def read_basis(
    options: Namespace,
    layers: Sequence[Layer] = (),
    *,
    priced: bool = False,
    annual: bool = False,
    submission: Submission | None = None,
) -> Basis:
    """The facts that the files and the flags state together: see `Submission.basis`."""
    submission = submission or submission_of(options)
    if options.claims is None and not submission.stated:
        raise InputError(
            "There are no facts. Give --facts FILE, --claims FILE, or flags such as --mean and --sd."
        )
    basis = submission.basis(layers, priced=priced, annual=annual)
    _refuse_percentages(options, basis.facts)
    return basis


def refuse_without_count(facts: Facts) -> None:
    if facts and facts.count is None and not facts.is_yearly:
        raise InputError(
            "A year needs the fact 'claim count'. Give --count: the expected number in a year of the losses "
            "that the other facts describe."
        )


def read_measures(options: Namespace) -> list[Measure]:
    """One measure for each `--at`, paired with the `--cap` in the same position or with the only one."""
    _, queries = broadcast({"--at": options.at, "--cap": options.cap})
    measure = options.measure if options.payout is None else read_payout(options.payout, reading(options))
    return [
        Measure(measure, at, cap, options.coinsurance, options.trend, options.level) for at, cap in queries
    ]


def _refuse_percentages(options: Namespace, facts: Facts) -> None:
    for name in _AMOUNTS:
        given = [value for value in getattr(options, name, None) or () if isinstance(value, Percentage)]
        if given and not (name.endswith("at") and _at_is_level(options)):
            refuse_percentage(max(given), flag(name), facts)


def _at_is_level(options: Namespace) -> bool:
    if options.measure is None or hasattr(options, "width"):  # a payout, or a measure of the year
        return False
    return MEASURE_KINDS[measure_name(options.measure)].at_is == "level"
