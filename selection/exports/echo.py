"""A pick list for Echo acoustic liquid handlers."""

import csv
import io
import re

from labkit.downloads import Download
from labkit.exceptions import RefusedError
from labkit.wording import count, listing
from selection.exports import picks
from selection.models import Run

_COLUMNS = ("Source Plate Name", "Source Well", "Destination Plate Name", "Destination Well", "Transfer Volume")
# A signed number and then words, as in “-80 box 1”, is no formula: nothing joins the two, and nothing is called.
_TEMPERATURE = re.compile(r"[+-]\d+(?:\w*|[A-Za-z]*(?:[_°]| [\w°#])[\w°.#/ -]*)")


def would_run(name: str) -> bool:
    """Return whether a spreadsheet would run this plate name as a formula."""
    return name.startswith(("=", "+", "-", "@")) and not _TEMPERATURE.fullmatch(name)


def formulas(listed: list[picks.Pick]) -> list[str]:
    """Return the plate names in these picks that a spreadsheet would run as formulas, each in quotes."""
    plates = dict.fromkeys(plate for pick in listed for plate in (pick.source_plate, pick.destination_plate))
    return [f"“{plate}”" for plate in plates if would_run(plate)]


def _unpadded(well: str) -> str:
    return f"{well[0]}{int(well[1:])}"


def pick_list(run: Run, options: picks.ExportOptions) -> Download:
    """Return the Echo list, with one transfer for each well.

    The format has no place for a remark, and needs each plate's exact name. So a control that cannot be picked, or a
    name that a spreadsheet would run, is refused unless `options` allows it.
    """
    wanted = picks.pick_list(run, options)
    controls = wanted.listed
    missing = {
        pick.name: "unavailable" if pick.unavailable else "no known position"
        for pick in controls
        if pick.unavailable or not pick.has_position
    }
    if missing and not options.skip_missing:
        names = ", ".join(f"{name} ({why})" for name, why in missing.items())
        raise RefusedError(
            f"An Echo cannot pick {count(len(missing), 'control')}: {names}. Add positions or replace them; "
            "or leave them out, with the tick box on the run's page (skip_missing=true in the API)."
        )
    controls = [pick for pick in controls if pick.name not in missing]
    if (risky := formulas(controls)) and not options.exact_names:
        raise RefusedError(
            f"An Echo needs each plate's real name, but a spreadsheet would run {listing(risky)} as a formula. "
            "Rename the plate; or take the list as it is and do not open it in a spreadsheet, "
            "with the tick box on the run's page (exact_names=true in the API)."
        )
    volume = int(options.volume) if options.volume == int(options.volume) else options.volume
    rows = [
        (p.source_plate, _unpadded(p.source_well), p.destination_plate, _unpadded(p.destination_well), volume)
        for p in controls
    ]
    csv.writer(text := io.StringIO()).writerows([_COLUMNS, *rows])
    suffix = "-assumed-wells" if wanted.wells_assumed else ""
    return Download("csv", "text/csv; charset=utf-8", [text.getvalue()], name_suffix=suffix)
