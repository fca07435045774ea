"""The command facts."""

import sys
from argparse import Namespace

from xlsemibound.cli.console import check_out, tell_basis
from xlsemibound.cli.question import submission_of
from xlsemibound.outputs.safe_write import safe_write
from xlsemibound.outputs.text import write_csv, write_file
from xlsemibound.readers.facts_table import facts_rows, origin_rows


def facts(options: Namespace) -> int:
    check_out(options, [".csv"])
    basis = submission_of(options).described()
    header, *rows = facts_rows(basis.facts)
    if options.out is None:
        write_csv(sys.stdout, list(map(str, header)), rows)
    else:
        with safe_write(options.out, options.force) as draft:
            write_file(draft, header, [*rows, *origin_rows(basis.origin)])
    tell_basis(options, basis)
    return 0
