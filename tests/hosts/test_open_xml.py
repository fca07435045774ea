"""Every kind of workbook and report that we write, against the rules of Open XML and of Excel."""

import contextlib
import re
import shlex

import pytest
import xlsxwriter

from tests.hosts.open_xml import limit_faults, schema_faults
from xlsemibound import hosts, simulated_claims
from xlsemibound.cli import main
from xlsemibound.hosts.parts import read_parts, write_parts
from xlsemibound.hosts.values_copy import write_values_copy

FACTS = "--mean 50 --sd 15 --max 100"
CLAIMS = "--claims claims.csv --min 0 --knots 20000 50000"
INPUTS = {
    "policies.csv": 'id,mean,sd,measure,at\n=1+1,50,15,payment,40\n"<b>&",50,,payment,forty\n',
    "layers.csv": "layer,width,attachment,aad,reinstatements,rate\nA&<b>,20,40,10,1,100%\nTop,40,60,,,\n",
    "profile.csv": "sum insured,premium,loss ratio\n50,10,60%\n100,20,65%\n",
    "curve.csv": "fact,value,high\nswiss re curve,2,4\n",
}
COMMANDS = {
    "template.xlsm": "workbook",
    "preview.xlsx": "workbook",
    "add-in.xlam": "workbook",
    "one bound.xlsx": f"bounds {FACTS} --mode 45 --measure payment --at 40 --cap 80 --out",
    "sweep.xlsx": f"bounds {FACTS} --measure ler --at 20 40 60 --out",
    "infinite.xlsx": "bounds --mean 50 --measure moment --at 1 2 --out",
    "listing.xlsx": f"bounds {CLAIMS} --measure layer --at 30000 60000 --cap 50000 --out",
    "confidence.xlsx": f"bounds {CLAIMS} --confidence 0.9 --measure layer --at 30000 --cap 50000 --out",
    "smooth.xlsx": "smooth --mean 49.5 --sd 20.4 --measure payment --at 49.5 --out",
    "batch.xlsx": "batch policies.csv --out",
    "year.xlsx": f"year {FACTS} --count 5 --measure 'annual cost' --at 40 --width 20 --aad 10 --out",
    "treaty.xlsx": f"treaty {FACTS} --count 5 --layers layers.csv --out",
    "burn.xlsx": "burn claims.csv --layer 50000 30000 --out",
    "compare.xlsx": f"compare {FACTS} --layer 20 40 --fitted gamma mean=50 sd=15 --out",
    "ratio.xlsx": f"ratio {FACTS} --measure payment --at 40 --base-at 20 --out",
    "hill.xlsx": "hill claims.csv --out",
    "exposure.xlsx": "exposure --profile profile.csv --layers layers.csv --facts curve.csv --out",
}
FILES = [*COMMANDS, "values.xlsx"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    claims = "amount\n" + "\n".join(f"{amount:.0f}" for amount in simulated_claims(400, seed=1))
    for name, text in (INPUTS | {"claims.csv": claims}).items():
        (folder / name).write_text(text)
    with contextlib.chdir(folder):
        for name, line in COMMANDS.items():
            main([*shlex.split(line), name])  # some rows are meant to fail
    write_values_copy(folder / "template.xlsm", folder / "values.xlsx")
    return folder


def test_each_command_that_writes_a_workbook_is_among_them(capsys):
    def help_on(*command):
        main([*command, "--help"])
        return " ".join(capsys.readouterr().out.split())

    main(["--help"])
    commands = re.findall(r"(?m)^    ([a-z]+)", capsys.readouterr().out)
    writing = {name for name in commands if re.search(r"--out FILE [a-z.][^-]*\.xlsx", help_on(name))}
    assert writing == {line.split()[0] for line in COMMANDS.values()} - {"workbook"}


def test_each_office_file_of_each_host_is_among_them():
    suffixes = {
        suffix for name in hosts.HOSTS for suffix in hosts.load(name).FILES if suffix.startswith(".xl")
    }
    assert suffixes == {name[-5:] for name, line in COMMANDS.items() if line == "workbook"}


@pytest.mark.parametrize("name", FILES)
def test_it_keeps_within_excels_limits(written, name):
    assert limit_faults(written / name) == []


@pytest.mark.node
@pytest.mark.parametrize("name", FILES)
def test_it_meets_the_schemas(written, name):
    assert schema_faults(written / name) == []


def planted(folder, part, right, wrong):
    path = folder / "faulty.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Terms")
        sheet.write_number("A1", 40)
        sheet.write_formula("A2", "=SUM(Terms!A1,Limit)")
        sheet.merge_range("C1:D1", "one")
        sheet.merge_range("C2:D2", "two")
        sheet.data_validation("A1", {"validate": "any", "input_message": "a prompt"})
        for name in ("Limit", "Share"):
            book.define_name(name, "=Terms!$A$1")
    assert limit_faults(path) == []
    parts = read_parts(path)
    assert right.encode() in parts[part]
    write_parts(path, parts | {part: parts[part].replace(right.encode(), wrong.encode())})
    return path


SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"


@pytest.mark.parametrize(
    ("part", "right", "wrong", "found"),
    [
        (SHEET, "Limit)", "Limit", "unbalanced"),
        (SHEET, "Limit)", "Limits)", "unknown name"),
        (SHEET, "Terms!A1", "Term!A1", "unknown sheet"),
        (SHEET, "SUM(", "TEXTJOIN(", "unknown function"),
        (SHEET, "a prompt", "a" * 256, "overlong prompt"),
        (SHEET, "C2:D2", "D1:D2", "overlaps"),
        (SHEET, "<v>40<", "<v>inf<", "inf in A1"),
        (BOOK, '"Share"', '"LIMIT"', "repeated name"),
        (BOOK, '"Share"', '"AAD1"', "bad name"),
    ],
)
def test_a_planted_fault_breaks_a_limit(tmp_path, part, right, wrong, found):
    [fault] = limit_faults(planted(tmp_path, part, right, wrong))
    assert found in fault


@pytest.mark.node
@pytest.mark.parametrize(
    ("part", "right", "wrong"),
    [
        (SHEET, "<sheetData>", "<cols/><sheetData>"),
        (SHEET, '<row r="1"', '<row r="one"'),
        (BOOK, "rId1", "rId9"),
    ],
)
def test_a_planted_fault_breaks_the_schemas(tmp_path, part, right, wrong):
    assert schema_faults(planted(tmp_path, part, right, right)) == []
    assert schema_faults(planted(tmp_path, part, right, wrong))
