"""A pick list for Echo acoustic liquid handlers."""

from labkit.downloads import Download, as_csv
from labkit.refusals import RefusedError
from labkit.wording import count
from selection.exports.picks import Bench, picks
from selection.models import Run

_COLUMNS = ("Source Plate Name", "Source Well", "Destination Plate Name", "Destination Well", "Transfer Volume")


def _unpadded(well: str) -> str:
    return f"{well[0]}{int(well[1:])}"


def pick_list(run: Run, bench: Bench) -> Download:
    """The format has no place for a remark, so controls are left out only on request."""
    controls = picks(run, bench)
    missing = {
        pick.name: "unavailable" if pick.unavailable else "no known position"
        for pick in controls
        if pick.unavailable or not pick.placed
    }
    if missing and not bench.skip_missing:
        names = ", ".join(f"{name} ({why})" for name, why in missing.items())
        raise RefusedError(
            f"An Echo cannot pick {count(len(missing), 'control')}: {names}. Add positions or replace them; "
            "or leave them out, with the tick box on the run's page (skip_missing=true in the API)."
        )
    volume = int(bench.volume) if bench.volume == int(bench.volume) else bench.volume
    rows = [
        (p.source_plate, _unpadded(p.source_well), p.destination_plate, _unpadded(p.destination_well), volume)
        for p in controls
        if p.name not in missing
    ]
    return as_csv([_COLUMNS, *rows])
