"""Reads the records of a table: a list with one in each row, or else plates that are drawn as grids."""

import re
from collections.abc import Iterator
from dataclasses import replace

from labkit.spreadsheets import unguard
from sequences.readers.cleaning import clean_yes_no
from sequences.readers.report import NoTableError, UnreadableError, excerpt
from sequences.readers.tables import (
    Table,
    cell_at,
    column_aliases,
    conversion_warning,
    count_filled,
    delimiters,
    headers,
    is_total,
    lost_value_message,
    plate_grids,
    refuse_unsaved,
)
from sequences.readers.tables.cell_types import (
    SHORTEST_LIKELY_SEQUENCE,
    SHORTEST_SURE_SEQUENCE,
    holds_bases,
    is_comment_row,
    is_sequence,
)
from sequences.readers.tables.column_roles import SAMPLE_ROWS, find_layout, other_columns_advice
from sequences.readers.tables.headers import Header
from sequences.readers.types import ReadContext, Record
from sequences.readers.wells import includes_plate, is_well, parse_position

# Each column of a list is tried for each role, which takes too long beyond this.
_MOST_COLUMNS = 10_000
_NEXT_PLATE = "another plate seems to start here. Add a column titled “plate”, or give each plate its own sheet."

_POSITION = ("plate", "well", "row", "column")
# A score starts with the number of known titles, and grids beat any list.
_SCORE_OF_GRIDS = (9,)


def score_table(table: Table, context: ReadContext) -> tuple[int, ...] | None:
    """Score how well these rows fit the wanted kind of table, or return None if they do not. Higher is better."""
    if _width(table) > _MOST_COLUMNS:
        return None
    if plate_grids.has_grids(table, context):
        return _SCORE_OF_GRIDS
    try:
        layout = find_layout(table, context)
    except UnreadableError:
        return None
    if not layout:
        return None
    columns, rows = layout.header.columns, [cells for _, cells in table.head[layout.header.start :][:SAMPLE_ROWS]]
    if "sequence" not in columns:
        good = sum(is_well(cell_at(cells, columns.get("well", -1))) for cells in rows)
    else:
        good = sum(is_sequence(cell_at(cells, columns["sequence"]), context) for cells in rows)
    # In “338 GCTGCC”, the number is a probe's name. Before a clone's bases it would be a position.
    numbered = not context.kind.needs_names and all(cell_at(cells, columns.get("name", -1)).isdigit() for cells in rows)
    titled = len(headers.titled_columns(layout.header.titles, context.kind.columns))
    # In a list of names, “clone 1” is no header.
    return titled if good or titled > 1 else 0, good, good and 1 + numbered


def read(table: Table, context: ReadContext) -> Iterator[Record]:
    """Yield a table's records as they are written, and report how its columns were understood."""
    kind, report = context.kind, context.report
    if (width := _width(table)) > _MOST_COLUMNS:
        cause = (
            f"this table has {width:,} columns, and a table of {kind.noun}s can have {_MOST_COLUMNS:,}. "
            f"Give each {kind.noun} a row of its own, and delete the columns that are not needed."
        )
        raise NoTableError(table.name, cause)
    if plate_grids.has_grids(table, context):
        yield from plate_grids.read(table, context)
        return
    table.show(offered=kind.columns)
    if not (layout := find_layout(table, context)):
        raise NoTableError(table.name, kind.expected)
    header = (
        _without_freezer_columns(table, layout.header) if kind.columns is column_aliases.CONTROLS else layout.header
    )
    headers.preview_header(table, header, kind.columns)
    if (
        doubt := layout.doubt
        or _missing_column_problem(table, header, context)
        or delimiters.split_cell_problem(table, header)
    ):
        raise UnreadableError(table.name, doubt, asks="columns")
    if layout.warning:
        report.warn(f"{table.name}: {layout.warning}", asks="columns")
    report.notice(f"{table.name}: {_describe_columns(table, header)}")
    _skip_titles(table, header, context)
    _warn_of_other_sequences(table, header, context)
    delimiters.warn_of_split_name(table, header)
    report.advise_if_refused(table.name, lambda: other_columns_advice(table, header, context), asks="columns")
    yield from _read_rows(table, header, context)


def _read_rows(table: Table, header: Header, context: ReadContext) -> Iterator[Record]:
    report = context.report
    plate, sequence = _implied_plate(table, header, context), header.columns.get("sequence", -1)
    backwards = column_aliases.runs_backwards(cell_at(header.titles, sequence))
    for row in headers.data_rows(table, header, lambda cells: is_comment_row(cells, sequence, context)):
        place, cells = table.place(row), row.cells
        if table.separator == "tab" and count_filled(cells) == 1 and len(cells) == 2 and sequence == 1:
            cells = _split_at_typed_space(cells, context)
        values = {role: cell_at(cells, at) for role, at in header.columns.items()}
        if (
            plate
            and count_filled(cells) < 3
            and not is_well(values.get("well", ""))
            and plate_grids.stated_plate([plate_grids.join_cells(cells)])
        ):
            raise UnreadableError(place, _NEXT_PLATE)
        if (not values.get("name") or (is_total(values["name"]) and sequence >= 0)) and not values.get("sequence"):
            if any(is_sequence(cell, context, shortest=SHORTEST_SURE_SEQUENCE) for cell in cells):
                report.problem(place, "this row has a sequence, but not in the column of sequences. Move it there.")
            _skip_row(table, place, cells, values)
            continue
        if sequence < 0 and values["name"].lower().strip("()") in ("empty", "-"):
            report.cleaned(f"Read “{values['name']}” as a well with no clone")
            continue
        try:
            _check_quotes(table, cells, sequence)
            if sequence >= 0 and (table.separator == "spaces" or not header.titles):
                delimiters.check_spaced_name(table, values.get("name", ""), values["sequence"])
            record = _record(place, values, plate, context)
        except ValueError as error:
            report.problem(f"{place} ({excerpt(values['name'])})" if values.get("name") else place, str(error))
            continue
        if backwards and not re.match(r"[53]\W", record.sequence):
            record = replace(record, sequence=f"3'-{record.sequence}-5'")
        yield record


def _width(table: Table) -> int:
    return max((len(cells) for _, cells in table.head), default=0)


def _missing_column_problem(table: Table, header: Header, context: ReadContext) -> str:
    """Return what to tell the user if a column that is needed was not found, or else ""."""
    kind, columns = context.kind, header.columns
    if kind.clean_sequence and "sequence" not in columns:
        return "no column of sequences was found. Choose one, or title it “sequence”."
    if kind.needs_wells and not ("name" in columns and columns.keys() & {"well", "row"}):
        return "a table of positions needs the columns “clone”, “plate” and “well”. Choose them, or title them so."
    if "name" not in columns and any(re.match(">", cell) for _, cells in table.head[:3] for cell in cells):
        return "this is FASTA that was pasted into a spreadsheet. Paste it into a plain text file."
    if kind.needs_names and "name" not in columns:
        cures = "add one titled “name”, or use FASTA" if kind.clean_sequence else "or add one titled “name”"
        return f"these {kind.noun}s have no names. Choose the column that has them, {cures}."
    return ""


def _skip_titles(table: Table, header: Header, context: ReadContext) -> None:
    """Report each row above the header: as a title, or as a problem if it looks like a record."""
    # Where no title marks the header, a row of formulas above the records may be the first of them.
    if not headers.titled_columns(header.titles, context.kind.columns) and table.choices.header_row is None:
        refuse_unsaved(table, table.head[: header.start])
    titled = False
    for row in table.head[: header.start - bool(header.titles)]:
        place, text = table.place(row), " ".join(filter(None, row.cells))
        doubtful = table.choices.header_row is None and not text.startswith("#")
        sequence, well = (cell_at(row.cells, header.columns.get(role, -1)) for role in ("sequence", "well"))
        # An earlier table can have its columns in another order.
        if (
            doubtful
            and count_filled(row.cells) > 1
            and (is_sequence(sequence, context, SHORTEST_LIKELY_SEQUENCE) or (titled and holds_bases(text)))
        ):
            table.report.problem(
                place,
                "this row looks like data, but it is above the header. Move it down, or choose the header's row.",
                asks="header_row",
            )
        elif doubtful and holds_bases(text) and not header.titles:
            table.report.problem(
                place, "this row has bases in it, but is not laid out like the rows below it. Correct it, or remove it."
            )
        elif doubtful and (
            holds_bases(text) or (is_well(well) and not plate_grids.stated_plate([plate_grids.join_cells(row.cells)]))
        ):
            table.report.warn(f"{place}: skipped “{excerpt(text)}”, because it is above the header.")
        else:
            table.report.notice(f"{place}: skipped the title “{excerpt(text)}”.")
        titled = titled or {"name", "sequence"} <= headers.titled_columns(row.cells, context.kind.columns).keys()


def _skip_row(table: Table, place: str, cells: list[str], values: dict[str, str]) -> None:
    """Report a row that has no name and no sequence. It gets a warning unless it is just an empty well."""
    if is_well(values.get("well", "")) or all(cell in ("", values.get("plate")) or cell.isdigit() for cell in cells):
        table.report.cleaned("Skipped a row with no name and no sequence")
    else:
        table.report.warn(f"{place}: skipped “{excerpt(' '.join(filter(None, cells)))}”, because the row has no name.")


def _warn_of_other_sequences(table: Table, header: Header, context: ReadContext) -> None:
    rows = [] if "sequence" in table.choices.columns else table.head[header.start :]
    others = {
        at
        for _, cells in rows
        for at, cell in enumerate(cells)
        if at not in header.columns.values()
        and len(cell) >= SHORTEST_SURE_SEQUENCE
        and is_sequence(cell, context, shortest=SHORTEST_SURE_SEQUENCE)
    }
    for at in sorted(others):
        table.report.warn(f"{table.name}: {header.title(at)} also holds sequences, which are not read.", asks="columns")


def _split_at_typed_space(cells: list[str], context: ReadContext) -> list[str]:
    """Split a line that somebody added to a tab-separated file with a space in place of the tab."""
    words = cells[0].split(maxsplit=1)
    whole = is_sequence(cells[0], context)
    return words if len(words) == 2 and not whole and is_sequence(words[1], context) else cells


def _check_quotes(table: Table, cells: list[str], sequence: int) -> None:
    """Raise ValueError if two stray quotes, such as ditto marks, have made one cell of the rows between them."""
    for at, cell in enumerate(cells):
        if at != sequence and "\n" in cell and not table.sheet:
            mark = {"tab": "\t", "semicolon": ";", "bar": "|"}.get(table.separator, ",")
            if any(
                line.count(mark) >= len(cells) - 1 > 0 and (sequence < 0 or holds_bases(line))
                for line in cell.split("\n")[1:]
            ):
                raise ValueError(
                    "a quote in this row is not closed, so it swallows the rows below. "
                    "Remove the quotation mark, or close it."
                )


def _record(place: str, values: dict[str, str], plate: str, context: ReadContext) -> Record:
    """Make a record from a row's cells, given by role. `plate` is for a well whose row names none."""
    for role, cell in values.items():
        cause = lost_value_message(cell, role)
        if cause and (role == "description" or (role == "plate" and cell[0] not in "=#")):
            if role == "plate" or cell.startswith("="):
                context.report.warn(f"{place}: {cause}")
        elif cause:
            raise ValueError(cause)
        elif role in ("name", "plate") and (warning := conversion_warning(cell, role)):
            context.report.warn(f"{place}: {warning}")
    values = {role: unguard(cell) for role, cell in values.items()}
    if "row" in values:
        values["well"] = f"{values.pop('row')} {values.pop('column')}".strip()
    if values.get("well"):
        values["plate"], values["well"] = parse_position(values.get("plate", ""), values["well"], place, context)
        values["plate"] = values["plate"] or (plate if values["well"] else "")
    complete = clean_yes_no(values.pop("complete", ""), "complete")
    return Record(place, values.pop("name", ""), complete=complete, **values)


def _describe_columns(table: Table, header: Header) -> str:
    """Say which column was used for what, and which were ignored."""
    used = ", ".join(f"{header.title(at)} as the {role.replace('_', ' ')}" for role, at in header.columns.items())
    rows = [cells for _, cells in table.head[header.start :]]
    ignored = [
        header.title(at)
        for at in range(max(map(len, [header.titles, *rows])))
        if at not in header.columns.values() and (cell_at(header.titles, at) or any(cell_at(c, at) for c in rows))
    ]
    return f"used {used}{'; ignored ' + ', '.join(ignored) if ignored else ''}."


def _implied_plate(table: Table, header: Header, context: ReadContext) -> str:
    """Return the plate of a list that has wells but no plates: from its title, its sheet or its file, or else ""."""
    if not _lacks_plate(table, header) or "plate" in table.choices.columns:
        return ""
    needed = context.kind.needs_wells
    above = [plate_grids.join_cells(cells) for _, cells in table.head[: header.start - bool(header.titles)]]
    sheet = plate_grids.given_sheet_name(table.sheet)
    if needed and not plate_grids.is_plate_code(sheet) and (plate := plate_grids.stated_plate(above[::-1])):
        refuse_unsaved(table, table.head[: header.start] if plate.startswith("=") else [])
        what = "title"
    elif (needed and sheet) or any(_is_one_plate(sibling, context) for sibling in table.siblings()):
        plate, what = table.sheet, "sheet"
    elif needed and table.in_archive:
        plate, what = table.stem, "file"
    elif needed:
        cause = (
            "a table of positions needs the columns “clone”, “plate” and “well”, and this one has no plates. "
            "Add that column, or choose it."
        )
        raise UnreadableError(table.name, cause, asks="columns")
    else:
        return ""
    tell = (
        table.report.notice
        if what == "title" or plate_grids.is_plate_code(plate_grids.given_sheet_name(plate))
        else table.report.warn
    )
    tell(f"{table.name}: there is no column of plates, so the plate is named “{plate}”, after the {what}.")
    return plate


def _lacks_plate(table: Table, header: Header) -> bool:
    """Return whether a table has wells, but names their plate neither in a column nor in the wells' cells."""
    wells = [cell_at(cells, header.columns.get("well", -1)) for _, cells in table.head[header.start :]]
    return "plate" not in header.columns and (
        "row" in header.columns or (any(wells) and not any(map(includes_plate, wells)))
    )


def _is_one_plate(table: Table, context: ReadContext) -> bool:
    """Return whether another sheet is also a list of wells with no plate."""
    try:
        layout = find_layout(table, context)
    except UnreadableError:
        return False
    return layout is not None and _lacks_plate(table, layout.header)


def _without_freezer_columns(table: Table, header: Header) -> Header:
    """Drop the columns that give a control's place in the freezer, and keep those for the array."""
    simple = [column_aliases.simplify_title(title) for title in header.titles]
    guessed = {
        role: at for role, at in header.columns.items() if role in _POSITION and role not in table.choices.columns
    }
    plain = [role for role, at in guessed.items() if cell_at(simple, at) not in column_aliases.ON_THE_ARRAY]
    if "unavailablereason" in simple and plain:
        table.report.warn(
            f"{table.name}: this is a library's export, so its plates and wells are in the freezer, and are not used. "
            "If they are on the array, title them “array plate” and “array well”."
        )
    # Beside “Well” and “Destination Well”, “Plate” goes with the first.
    elif not (len(plain) < len(guessed) and {"well", "position"} & set(simple) and "well" not in plain):
        return header
    return replace(header, columns={role: at for role, at in header.columns.items() if role not in plain})
