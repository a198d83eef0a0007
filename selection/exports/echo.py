"""A pick list for Echo acoustic liquid handlers."""

from selection.exports.picks import Bench, picks
from selection.models import Run
from sequences.downloads import Download, as_csv
from sequences.errors import RefusedError
from sequences.wording import count, listing

_COLUMNS = ("Source Plate Name", "Source Well", "Destination Plate Name", "Destination Well", "Transfer Volume")


def _unpadded(well: str) -> str:
    return f"{well[0]}{int(well[1:])}"


def pick_list(run: Run, bench: Bench) -> Download:
    """The format has no place for a remark, so controls are left out only on request."""
    controls = picks(run, bench)
    if (unplaced := [pick.name for pick in controls if not pick.placed]) and not bench.skip_unplaced:
        raise RefusedError(
            f"No position is known for {count(len(unplaced), 'control')}: {listing(unplaced, len(unplaced))}. "
            "Import their positions, or leave them out with skip_unplaced=true."
        )
    volume = int(bench.volume) if bench.volume == int(bench.volume) else bench.volume
    rows = [
        (p.source_plate, _unpadded(p.source_well), p.destination_plate, _unpadded(p.destination_well), volume)
        for p in controls
        if p.placed
    ]
    return as_csv([_COLUMNS, *rows])
