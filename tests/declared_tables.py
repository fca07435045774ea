"""The manual's tables that follow from declarations. `python -m tests.declared_tables` writes them again."""

import re
from pathlib import Path

from xlsemibound.pricing.settings import SETTINGS
from xlsemibound.pricing.treaty_columns import MEANINGS
from xlsemibound.settings import label
from xlsemibound.words import capitalised, listed

PAGE = Path(__file__).resolve().parents[1] / "docs" / "submission.md"


def setting_row(keyword, declaration):
    means, blank = capitalised(declaration.means), capitalised(declaration.blank)
    if unsaid := [f"`{word}`" for word in declaration.words if word not in means.lower() or len(word) == 1]:
        means += f": {listed(unsaid, 'or')}"
    return f"| `{label(keyword)}` | {means} | {blank} |\n"


def up_to_date(page):
    """The text of the page, with each table's rows as they are declared."""
    tables = {
        "| Setting | Means | Blank |\n|---|---|---|\n": [setting_row(*each) for each in SETTINGS.items()],
        "| Figure | Is |\n|---|---|\n": [f"| {name} | {means[:-1]} |\n" for name, means in MEANINGS.items()],
    }
    for header, rows in tables.items():
        before, after = page.split(header)
        page = "".join([before, header, *rows, re.sub(r"\A(\|.*\n)*", "", after)])
    return page


if __name__ == "__main__":
    PAGE.write_text(up_to_date(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
