"""Parts of a submission that are each right alone are right together, or are refused."""

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from xlsemibound import InputError, Submission, burning_cost, exposure, read_listing
from xlsemibound.tables.dates import spans_two_years
from xlsemibound.udfs import SEMIBOUND_BURN, SEMIBOUND_FACTS, SEMIBOUND_TOWER

SIZES = (1 + np.random.default_rng(3).pareto(2, 30)).round(2).tolist()
CLAIMS = [["year", "loss"], *([2019 + k % 6, size] for k, size in enumerate(SIZES))]
LAYER = [(1, 2)]
MONTHS = np.arange("2021-07", "2024-07", dtype="datetime64[M]")
MONTHLY = [["Losses 1 July 2021 to 30 June 2024", None], ["date", "loss"], *([f"{m}-15", 3] for m in MONTHS)]
CURVE = [["swiss re curve", 3]]
BANDS = [["0 - 1m", 4e5, 1.1e6], ["1m - 5m", 2.2e6, 1.2e6], ["5m+", 8e6, 5e5]]
PROFILE = [["Band", "Average SI", "Premium"], *BANDS]
ILFS = [["limit", "ILF"], [1e6, 1], [2e6, 1.125], [5e6, 1.25]]


def figure(name, claims=CLAIMS, layers=LAYER, **more):
    return Submission(claims, layers, min=1, **more).price().table()[name].iloc[0]


def table(first, **columns):
    return [
        ["year", *columns],
        *([first + k, *row] for k, row in enumerate(zip(*columns.values(), strict=True))),
    ]


def rated(profile, facts=CURVE, layers=((1e6, 1e6),)):
    return exposure(profile, layers, facts, loss_ratio=0.6).table().iloc[0, :2].tolist()


@pytest.mark.parametrize("heading", ["Quote (100%)", "100% quote"])
def test_a_quote_for_the_whole_layer_is_scaled_to_the_share(heading):
    whole, own = (
        [["limit", "retention", "share", h], [1, 2, "25%", q]] for h, q in ((heading, 2), ("quote", 0.5))
    )
    assert figure("loss ratio estimate", layers=whole, growth=0) == figure(
        "loss ratio estimate", layers=own, growth=0
    )


def test_a_quote_under_a_title_of_100_percent_is_asked_about():
    def layers(heading):
        return [
            ["All figures for 100%", None, None, None],
            ["limit", "retention", "share", heading],
            [1, 2, 0.2, 2],
        ]

    with pytest.raises(InputError, match="quote for share"):
        figure("quote", layers=layers("quote"), growth=0)
    assert [
        figure("quote", layers=layers(each), growth=0) for each in ("quote (100%)", "quote for share")
    ] == [0.4, 2]


@pytest.mark.parametrize(("reported", "exposure"), [(1, 140), (0.5, 70)])
def test_the_share_reported_settles_what_a_part_years_exposure_is_of(reported, exposure):
    years = table(2021, exposure=[100, 100, 100, 70], reported=[None, 1, 1, reported])
    cost = figure("burning cost", MONTHLY, experience=years, growth=0)
    assert cost == pytest.approx(36 * exposure / (250 + exposure / 2))


@pytest.mark.parametrize("year", ["31/12/2013", "01/01/2002", "2011-12-31", "2021", "AY 2021"])
def test_a_calendar_year_may_be_written_as_a_date(year):
    assert not spans_two_years(year)


def test_half_under_a_percent_sign_is_asked_about():
    with pytest.raises(InputError, match=r"could be 0\.5% or 50%"):
        figure("annual cost upper", layers=[["limit", "retention", "Expenses %"], [1, 2, 0.5]], growth=0)


def test_leaving_out_a_year_does_not_move_the_year_priced():
    years = table(2019, exposure=[100] * 6 + [200])
    with pytest.raises(InputError, match="goes on to 2025"):
        figure("burning cost", experience=years, years=(2019, 2023))
    level = figure("burning cost", growth=0, years=(2019, 2023))
    assert figure("burning cost", experience=years, years=(2019, 2023), to=2025) == pytest.approx(2 * level)


@pytest.mark.parametrize(
    ("years", "settings"),
    [
        (table(2021, exposure=[50, 100, 100, 50]), {"growth": 0}),
        (table(2021, exposure=[100] * 5), {}),
        (table(2021, exposure=[50, 100, 100, 50, 100]), {"years": (2023, 2024), "to": 2025}),
        (table(2021, exposure=[50, 100, 100, 50, 100], reported=[1, 1, 1, 1, None]), {}),
        (table(2021, exposure=[50, 100, 100, 50]), {"years": (2022, 2023)}),
        ([["year", "exposure"], *([f"{year}-12-31", 100] for year in range(2021, 2026))], {}),
        (table(2021, exposure=[100, 100, 100, 70, 100]), {"years": (2022, 2023), "to": 2025}),
        (table(2021, reported=[1, 1, 1, None]), {"growth": 0}),
        (table(2021, reported=[0.5, 1, 1, 0.5]), {"growth": 0}),
    ],
)
def test_a_claim_a_month_is_twelve_a_year_however_the_part_years_are_given(years, settings):
    assert figure("burning cost", MONTHLY, experience=years, **settings) == pytest.approx(12)


def test_growth_is_not_taken_for_a_part_year():
    claims = [["Losses 1 April 2021 to 30 June 2024", None], *MONTHLY[1:]]
    years = table(2021, exposure=100 * 1.15 ** np.arange(5))
    assert figure("burning cost", claims, experience=years) == pytest.approx(
        figure("burning cost", claims, growth=0.15)
    )


@pytest.mark.parametrize(
    ("claims", "years", "said"),
    [
        (MONTHLY, table(2021, reported=[None, 1, 1, 0.8]), "covers 50% of 2024.* such as 40%"),
        (
            MONTHLY,
            table(2021, exposure=[None, 100, 100, 50], reported=[None, 1, 1, 0.5]),
            "of the part already",
        ),
        (MONTHLY, table(2021, reported=[None, 1, 1, 0.55]), "covers 50% of 2024"),
        (MONTHLY, table(2021, exposure=[None, 100, 100, 70]), "may be of that part or of the whole"),
        *(
            (MONTHLY, [["year", "index"], [year, 100]], "column of treaty years")
            for year in (
                "2021/22",
                "21/22",
                "2021/22 UY",
                "2021/2",
                "2021-07-01",
                "1 July 2021 to 30 June 2022",
            )
        ),
        (CLAIMS, table(2019, index=[1.27, 1.22, 1.17, 1.11, 1.06, 1, 1]), "as factors to the priced year do"),
        (CLAIMS, table(2019, threshold=[1, *[None] * 5]), "none for 2020"),
    ],
)
def test_a_table_that_does_not_fit_the_listing_is_refused(claims, years, said):
    with pytest.raises(InputError, match=said):
        Submission(claims, LAYER, experience=years, growth=0).price()


def test_a_claim_that_develops_to_its_limit_is_censored_there():
    def cost(last):
        claims = [["year", "loss", "limit"], [2023, 2, 5], [2023, 5, 5], [2024, 3, 5], [2024, last, 5]]
        priced = Submission(
            claims, [(2, 5)], experience=table(2023, development=[1, 1.5]), min=1, growth=0
        ).price()
        return priced.table()[["burning cost", "annual cost lower", "annual cost upper"]].iloc[0].tolist()

    assert cost(4.9) == cost(5)
    assert cost(4.9)[:2] == [0, 0]


def test_a_stated_count_brings_in_no_moments():
    asked = {"layers": [(20, 20)], "confidence": "none"}
    counted = figure("annual cost upper", facts=[["claim count", 5]], **asked)
    assert counted == pytest.approx(figure("annual cost upper", growth=0, **asked))


def test_payments_that_add_up_to_the_limit_are_censored():
    payments = [["C1", paid, 1e5] for paid in (40715.46, 56215.75, 3068.79)]
    reversed_ = [["C2", paid, 1e5] for paid in (0.3, -0.1, -0.2)]
    listing = read_listing([["claim no", "loss", "limit"], *payments, *reversed_], repeats="sum")
    assert listing.amounts.tolist() == [1e5, 0]
    assert listing.censored.tolist() == [True, False]


def test_a_unit_is_kept_by_facts_in_cells_and_by_one_column():
    thousands = [["Loss (EUR 000s)"], *([1000 * size] for size in SIZES)]
    assert "in thousands" in str(SEMIBOUND_TOWER(SEMIBOUND_FACTS(thousands), [[1e6, 1e6]]))
    with pytest.raises(InputError, match="in thousands"):
        burning_cost(pd.DataFrame(thousands[1:], columns=thousands[0]), [(1e6, 1e6)])


def test_overlapping_bands_have_no_observed_cost():
    assert "overlap" in SEMIBOUND_BURN([["from", "to", "count"], [0, 100, 5], [50, 500, 3]], [[100, 100]])


@pytest.mark.parametrize("label", ["All bands", "Portfolio", None])
def test_a_profiles_total_is_left_out_whatever_it_is_called(label):
    assert rated([*PROFILE, [label, 9.5e5, 2.8e6]]) == rated(PROFILE)


def test_a_total_is_told_from_a_band_by_its_size_where_there_are_no_edges():
    bare = [row[1:] for row in PROFILE]
    with pytest.raises(InputError, match=r"row 5 .*is the sum of the others"):
        rated([*bare, [9.5e5, 2.8e6]])
    with pytest.raises(InputError, match="is the sum of the others"):
        rated([*bare, [10.6e6, 2.8e6]])
    assert rated([*bare, [9e6, 2.8e6]]) == rated([*PROFILE, ["Large risks", 9e6, 2.8e6]]) != rated(bare)


def test_a_profiles_unworded_subtotals_are_left_out():
    subtotal = [None, 9.5e5, 2.8e6]
    assert rated([*PROFILE, subtotal, *BANDS, subtotal, [None, 9.5e5, 5.6e6]]) == rated([*PROFILE, *BANDS])


@pytest.mark.parametrize(
    "column",
    [
        ["Year built", 1960, 1990, 2010],
        ["Risk years", 900, 200, 30],
        ["XL premium", 1, 2, 3],
        ["Net retained SI", 1, 2, 3],
    ],
)
def test_a_column_that_only_informs_leaves_a_profile_as_it_is(column):
    assert rated([[*row, cell] for row, cell in zip(PROFILE, column, strict=True)]) == rated(PROFILE)


@pytest.mark.parametrize(
    ("heading", "dates"), [("Year", [2024, 2025]), ("As at", ["2023-12-31", "2024-12-31"])]
)
def test_the_profiles_of_two_years_are_not_added_up(heading, dates):
    with pytest.raises(InputError, match="several years"):
        rated([[*PROFILE[0], heading], *([*band, date] for date in dates for band in BANDS)])


def test_a_currency_in_the_headings_says_that_the_amounts_are_converted():
    rows = [[*band, money] for band, money in zip(BANDS, ("USD", "EUR", "EUR"), strict=True)]
    assert rated([["Band", "Average SI (EUR)", "Premium (EUR)", "Currency"], *rows]) == rated(PROFILE)


def test_a_subject_premium_near_the_exposure_should_be_the_same():
    def cautions(premium):
        years = table(2019, exposure=[60] * 7)
        return " ".join(Submission(CLAIMS, LAYER, experience=years, subject_premium=premium).price().cautions)

    assert ["make the two agree" in cautions(premium) for premium in (60, 100, 6e6)] == [False, True, False]


@pytest.mark.parametrize(
    ("heading", "cells", "said"),
    [
        ("Currency", ["EUR", "EUR", "JPY"], "currencies in .* differ"),
        ("Typical deductible", [1e5, 2e5, 2e5], "is not read"),
    ],
)
def test_a_column_that_changes_a_profile_is_not_passed_over(heading, cells, said):
    with pytest.raises(InputError, match=said):
        rated([[*row, cell] for row, cell in zip(PROFILE, [heading, *cells], strict=True)])


def test_a_profile_and_its_layers_are_in_one_currency():
    with pytest.raises(InputError, match="different currencies: EUR and USD"):
        rated([["Band", "Average SI (EUR)", "Premium"], *BANDS], layers=[["limit (USD)", "xs"], [1e6, 1e6]])


def test_a_casualty_attachment_has_the_names_that_a_layers_has():
    policies = [[2e6, 0, 1.2e6], [4e6, 1e6, 5e5]]
    found = [
        rated([["limit", name, "premium"], *policies], ILFS) for name in ("attachment", "xs", "Underlying")
    ]
    assert found[0] == found[1] == found[2]


def test_a_casualty_profile_and_its_facts_are_in_one_unit():
    full = [["Limit", "Premium"], [2e6, 1.2e6], [5e6, 5e5]]
    with pytest.raises(InputError, match="its facts seem to be in different units"):
        rated([["Limit (000)", "Premium (000)"], [2000, 1200], [5000, 500]], ILFS, [(1000, 1000)])
    with pytest.raises(InputError, match="its facts seem to be in different units"):
        rated(full, [["limit (000)", "ILF"], *([limit / 1000, ilf] for limit, ilf in ILFS[1:])])
    with pytest.raises(InputError, match="its facts seem to be in different units"):
        rated([["Limit (000)", "Premium"], [5000, 500]], [ILFS[0], [25e3, 1], [1e7, 3]], [(1000, 1000)])
    with pytest.raises(InputError, match="different currencies"):
        rated([["Limit (EUR)", "Premium"], *full[1:]], [["limit (USD)", "ILF"], *ILFS[1:]])
    assert rated(full, [["mean", 2e4], ["sd", 1e5], ["prob above", 0.4, None, 5000]])[1] > 0
    assert rated(full, ILFS) == pytest.approx([110_000, 110_000])


def test_what_a_profile_alone_cannot_use_is_said():
    more = {"experience": table(2019, exposure=[1, 2]), "min": 1000, "credibility": 0.5, "loss_ratio": 0.6}
    exhibit = Submission(None, [(1e6, 1e6)], profile=PROFILE, profile_facts=CURVE, **more).price()
    (note,) = [note for note in exhibit.notes if "nothing is done with" in note]
    assert all(word in note for word in ("experience table", "min", "credibility"))
    assert "Credibility" not in dict(exhibit.assumptions)


def test_one_workbook_may_hold_the_claims_and_the_layers(tmp_path):
    path = str(tmp_path / "submission.xlsx")
    with xlsxwriter.Workbook(path) as book:
        for name, rows in (("Claims", CLAIMS), ("Layers", [["limit", "retention"], *LAYER])):
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    assert figure("burning cost", path, path, sheet="Claims", growth=0) == figure("burning cost", growth=0)


def test_the_decimal_mark_reaches_the_facts_of_a_profile(tmp_path):
    (tmp_path / "curve.csv").write_text("fact;value\nswiss re curve;3,125\n")
    more = {"profile": PROFILE, "profile_facts": tmp_path / "curve.csv", "loss_ratio": 0.6, "decimal": ","}
    cost = Submission(None, [(1e6, 1e6)], **more).price().table()["exposure cost estimate"].iloc[0]
    assert cost == pytest.approx(rated(PROFILE, [["swiss re curve", 3.125]])[0], rel=1e-3)
