"""The sheets of the .ods: cells, formulas, names, drop-downs and buttons."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple
from xml.sax.saxutils import escape

from xlsemibound.functions.declarations import FUNCTIONS
from xlsemibound.outputs import look
from xlsemibound.template.formula import tokens
from xlsemibound.template.model import (
    LAST_ROW,
    ROW_HEIGHT,
    Area,
    Cell,
    Choices,
    Formula,
    Position,
    Sheet,
    StyleRule,
    Value,
)
from xlsemibound.template.ods import charts
from xlsemibound.template.ods.markup import address, length, tag
from xlsemibound.template.ods.styles import Styles, text_properties
from xlsemibound.template.values import Values

# Each button's label, and its start and size as shares of the width.
_BUTTONS = (("Run the bisection", 0.0, 0.66), ("Cancel", 0.69, 0.31))
_LEGACY = {name: f"LEGACY.{name}" for name in ("NORMSDIST", "NORMSINV")}


class AddIn(NamedTuple):
    """What the file must know of the Calc extension."""

    names: Mapping[str, str]  # what each function is stored as
    run: str  # the buttons' links
    cancel: str


def spreadsheet(sheets: Sequence[Sheet], values: Values, styles: Styles, addin: AddIn) -> str:
    """The office:spreadsheet element."""
    lists = list(dict.fromkeys(choices for sheet in sheets for choices in sheet.choices.values()))
    return tag(
        "office:spreadsheet",
        tag(
            "table:calculation-settings",
            table_automatic_find_labels="false",
            table_use_regular_expressions="false",
        ),
        tag("table:content-validations", *itertools.starmap(_drop_down, enumerate(lists))),
        *(_SheetElement(sheet, values, styles, lists, addin).written() for sheet in sheets),
        tag("table:named-expressions", *(_names(sheet, addin) for sheet in sheets)),
    )


def open_formula(formula: str, addin: AddIn, room: Area | None = None) -> str:
    """An Excel formula in OpenFormula. Its add-in call is told its `room`, in Calc's own argument."""
    rows = f"{{{room.height};{room.width}}}" if room else ""
    written = []
    places: list[int | None] = []  # for each open bracket of a call that takes rows, the commas still due
    for kind, text, _ in tokens(formula):
        if kind == "call":
            places.append(len(FUNCTIONS[text].arguments) if rows and text in FUNCTIONS else None)
            written.append(f"{addin.names.get(text) or _LEGACY.get(text, text)}(")
        elif kind == "cells":
            sheet, _, cells = text.rpartition("!")
            written.append(f"[{'$' if sheet else ''}{sheet}.{cells.replace(':', ':.')}]")
        elif text == ",":
            places[-1] = places[-1] and places[-1] - 1
            written.append(";")
        elif text == ")":
            due = places.pop()
            written.append(f"{';' * due}{rows})" if due else ")")
        else:
            places += [None] if text == "(" else []
            written.append(text)
    return f"of:={''.join(written)}"


def _names(sheet: Sheet, addin: AddIn) -> str:
    """The name of one input is stored as a range, through which Calc passes a blank as such and not as 0."""
    written = ""
    for name, area in sheet.names.items():
        content, style = sheet.cells.get(area.corner, Cell())
        computed = isinstance(content, Formula) or any(spill.area == area for spill in sheet.spills)
        as_range = area.height * area.width > 1 or style.typed or not computed
        written += tag(
            "table:named-range",
            table_name=name,
            table_base_cell_address=address(area, as_range=False),
            table_cell_range_address=address(area, as_range),
        )
    for name, formula in sheet.ranges.items():
        written += tag(
            "table:named-expression",
            table_name=name,
            table_base_cell_address=address(sheet.area("A1"), as_range=False),
            table_expression=open_formula(formula.text, addin),
        )
    return written


def _drop_down(number: int, choices: Choices) -> str:
    listed = choices if isinstance(choices, str) else ";".join(f'"{choice}"' for choice in choices)
    return tag(
        "table:content-validation",
        tag("table:error-message", table_message_type="warning", table_display="true"),
        table_name=f"list{number}",
        table_condition=f"of:cell-content-is-in-list({listed})",
        table_allow_empty_cell="true",
        table_display_list="unsorted",
    )


class _SheetElement:
    def __init__(
        self, sheet: Sheet, values: Values, styles: Styles, lists: list[Choices], addin: AddIn
    ) -> None:
        self._sheet, self._values, self._styles, self._addin = sheet, values, styles, addin
        self._merges = {position: area for area in sheet.merges for position in area.positions()}
        self._spills = {position: spill for spill in sheet.spills for position in spill.area.positions()}
        self._lists = {
            position: f"list{lists.index(choices)}"
            for area, choices in sheet.choices.items()
            for position in area.positions()
        }
        self._drawings = {
            chart.area.corner: charts.frame(chart, *sheet.size(chart.area)) for chart in sheet.charts
        }
        if sheet.button:
            self._drawings[sheet.button.corner] = self._button_shapes(sheet.button)
        self._widths = {row: column + 1 for row, column in sorted([*sheet.cells, *self._drawings])}

    def written(self) -> str:
        sheet, styles = self._sheet, self._styles
        columns = (
            tag(
                "table:table-column",
                table_style_name=styles.column(width),
                table_default_cell_style_name=styles.cell(sheet.column_styles[column])
                if column in sheet.column_styles
                else "Default",
            )
            for column, width in enumerate(sheet.widths)
        )
        rows = [self._row(row) for row in range(sheet.extent().height)]
        if sheet.pages > 1:
            rows[:3] = [tag("table:table-header-rows", *rows[:3])]
        if sheet.column_styles:  # a column's style reaches only the rows that are written
            blanks = tag("table:table-cell", table_number_columns_repeated=len(sheet.widths))
            rows.append(tag("table:table-row", blanks, table_number_rows_repeated=LAST_ROW + 1 - len(rows)))
        return tag(
            "table:table",
            _forms(self._addin) if sheet.button else "",
            *columns,
            *rows,
            tag("calcext:conditional-formats", *map(self._conditions, _by_area(sheet.all_conditions()))),
            table_name=sheet.name,
            table_style_name=styles.sheet(sheet),
            table_print="false" if sheet.unprinted else None,
            table_print_ranges=None if sheet.unprinted else " ".join(map(address, sheet.print_areas())),
        )

    def _conditions(self, conditions: Sequence[StyleRule]) -> str:
        """Of those on one area, the first that holds is applied."""
        area = conditions[0].area
        each = (
            tag(
                "calcext:condition",
                calcext_apply_style_name=self._styles.condition(style),
                calcext_value=f"formula-is({open_formula(formula, self._addin).removeprefix('of:=')})",
                calcext_base_cell_address=address(area, as_range=False),
            )
            for _, formula, style in conditions
        )
        return tag("calcext:conditional-format", *each, calcext_target_range_address=address(area))

    def _row(self, row: int) -> str:
        sheet = self._sheet
        width = len(sheet.widths) if sheet.column_styles else self._widths.get(row, 1)
        cells = [self._cell((row, column)) for column in range(width)]
        style = self._styles.row(sheet.heights.get(row, ROW_HEIGHT))
        return tag("table:table-row", *cells, table_style_name=style)

    def _cell(self, position: Position) -> str:
        cell = self._sheet.cells.get(position, Cell())
        value = self._values.cell(self._sheet.name, position)
        attributes: dict[str, object] = {
            "table_style_name": self._styles.cell(cell.style) if position in self._sheet.cells else None,
            "table_content_validation_name": self._lists.get(position),
        }
        if merge := self._merges.get(position):
            if position != merge.corner:
                return tag("table:covered-table-cell", **attributes)
            attributes |= {
                "table_number_rows_spanned": merge.height,
                "table_number_columns_spanned": merge.width,
            }
        if spill := self._spills.get(position):
            value = "" if value is None else value
            if position == spill.area.corner:
                attributes |= {
                    "table_formula": open_formula(
                        spill.formula.text, self._addin, spill.area if spill.varies else None
                    ),
                    "table_number_matrix_rows_spanned": spill.area.height,
                    "table_number_matrix_columns_spanned": spill.area.width,
                }
        elif isinstance(cell.content, Formula):
            attributes["table_formula"] = open_formula(cell.content.text, self._addin)
        text = self._paragraph(position, value) if isinstance(value, str) else ""
        if position in self._sheet.links:  # given the text as a value too, Calc drops the link
            return tag("table:table-cell", text, **attributes, office_value_type="string")
        return tag("table:table-cell", self._drawings.get(position, ""), text, **attributes, **_stored(value))

    def _paragraph(self, position: Position, text: str) -> str:
        if target := self._sheet.links.get(position):
            return tag(
                "text:p",
                tag(
                    "text:a",
                    escape(text),
                    xlink_href=f"#{address(target).replace('$', '').replace(':.', ':')}",
                    xlink_type="simple",
                ),
            )
        return "".join(tag("text:p", escape(line)) for line in text.split("\n"))

    def _button_shapes(self, area: Area) -> str:
        width, height = self._sheet.size(area)
        centred = tag("style:paragraph-properties", fo_text_align="center")
        font = self._styles.add("paragraph", centred, text_properties(11, look.NAVY, bold=True))
        return "".join(
            tag(
                "draw:control",
                draw_control=f"button{number}",
                draw_text_style_name=font,
                svg_x=length(start * width),
                svg_y=length(0),
                svg_width=length(share * width),
                svg_height=length(height),
            )
            for number, (_, start, share) in enumerate(_BUTTONS)
        )


def _by_area(conditions: Sequence[StyleRule]) -> Iterable[list[StyleRule]]:
    grouped: dict[Area, list[StyleRule]] = {}
    for condition in conditions:
        grouped.setdefault(condition.area, []).append(condition)
    return grouped.values()


def _stored(value: Value) -> dict[str, object]:
    if value is None:
        return {}
    if isinstance(value, str):  # without calcext's type, Calc drops a formula's stored text
        return {"office_value_type": "string", "office_string_value": value, "calcext_value_type": "string"}
    return {"office_value_type": "float", "office_value": repr(float(value)), "calcext_value_type": "float"}


def _forms(addin: AddIn) -> str:
    buttons = (
        tag(
            "form:button",
            form_name=label,
            form_control_implementation="ooo:com.sun.star.form.component.CommandButton",
            xml_id=f"button{number}",
            form_id=f"button{number}",
            form_label=label,
            form_button_type="url",
            xlink_href=url,
            office_target_frame="_self",
            form_focus_on_click="true",
        )
        for number, ((label, _, _), url) in enumerate(zip(_BUTTONS, (addin.run, addin.cancel), strict=True))
    )
    form = tag("form:form", *buttons, form_name="Bisection")
    return tag("office:forms", form, form_automatic_focus="false", form_apply_design_mode="false")
