"""Which plate a list's wells are on, where its columns do not simply say."""

from dataclasses import replace

from sequences.readers.report import UnreadableError
from sequences.readers.source import Context
from sequences.readers.tables import captions, titles
from sequences.readers.tables.cells import cell_at
from sequences.readers.tables.headers import Header
from sequences.readers.tables.layout import find_layout
from sequences.readers.tables.table import Table, refuse_unsaved
from sequences.readers.wells import names_plate

_POSITION = ("plate", "well", "row", "column")


def plate_of_list(table: Table, header: Header, context: Context) -> str:
    """With one sheet or file to a plate, the name in its title, or else its own. Else nothing."""
    if not _lacks_plate(table, header) or "plate" in table.choices.columns:
        return ""
    needed = context.kind.needs_wells
    above = [captions.line_of(cells) for _, cells in table.head[: header.start - bool(header.titles)]]
    sheet = captions.sheet_name(table.sheet)
    if needed and not captions.is_code(sheet) and (plate := captions.stated(above[::-1])):
        refuse_unsaved(table, table.head[: header.start] if plate.startswith("=") else [])
        what = "title"
    elif (needed and sheet) or any(_is_plate(sibling, context) for sibling in table.siblings()):
        plate, what = table.sheet, "sheet"
    elif needed and table.in_archive:
        plate, what = table.stem, "file"
    elif needed:
        cause = "a table of positions needs the columns “clone”, “plate” and “well”, and no column is the plate."
        raise UnreadableError(table.name, cause, asks="columns")
    else:
        return ""
    tell = table.report.notice if what == "title" or captions.is_code(captions.sheet_name(plate)) else table.report.warn
    tell(f"{table.name}: no column is the plate, so it is named “{plate}”, after the {what}.")
    return plate


def _lacks_plate(table: Table, header: Header) -> bool:
    wells = [cell_at(cells, header.columns.get("well", -1)) for _, cells in table.head[header.start :]]
    return "plate" not in header.columns and (
        "row" in header.columns or (any(wells) and not any(map(names_plate, wells)))
    )


def _is_plate(table: Table, context: Context) -> bool:
    try:
        layout = find_layout(table, context)
    except UnreadableError:
        return False
    return layout is not None and _lacks_plate(table, layout.header)


def on_the_array(table: Table, header: Header) -> Header:
    """Without the columns that give a control's place in the freezer."""
    simple = [titles.simplified(title) for title in header.titles]
    guessed = {
        role: at for role, at in header.columns.items() if role in _POSITION and role not in table.choices.columns
    }
    plain = [role for role, at in guessed.items() if cell_at(simple, at) not in titles.ON_THE_ARRAY]
    if "unavailablereason" in simple and plain:
        table.report.warn(
            f"{table.name}: this is a library's export, so its plates and wells are in the freezer, and are not used. "
            "If they are on the array, title them “array plate” and “array well”."
        )
    # Beside “Well” and “Destination Well”, “Plate” goes with the first.
    elif not (len(plain) < len(guessed) and {"well", "position"} & set(simple) and "well" not in plain):
        return header
    return replace(header, columns={role: at for role, at in header.columns.items() if role not in plain})
