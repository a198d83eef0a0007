import io
import os
import tempfile

import pytest

from labkit import spool
from labkit.downloads import Download
from labkit.exceptions import RefusedError

PARTS = [b"%07d\n" % number for number in range(1000)]


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(spool, "_BLOCK", 1000)


def test_it_states_its_length_in_bytes(db):
    response = Download("txt", "text/plain", iter(["é", "土"])).response("a/b 土")
    assert (response["Content-Length"], response.getvalue()) == ("5", "é土".encode())
    assert response["Content-Disposition"] == "attachment; filename*=utf-8''a-b-%E5%9C%9F.txt"


def test_a_failure_comes_before_there_is_a_response(db):
    def content():
        yield from PARTS
        raise RefusedError("No.")

    with pytest.raises(RefusedError):
        Download("txt", "text/plain", content()).response("a")


@pytest.mark.parametrize(("parts", "in_memory"), [([], True), (PARTS[:9], True), (PARTS[:125], False), (PARTS, False)])
def test_only_what_is_large_goes_to_the_disk(parts, in_memory):
    with spool.spooled(parts) as file:
        assert (isinstance(file, io.BytesIO), file.read()) == (in_memory, b"".join(parts))


@pytest.mark.parametrize("full_after", [0, 400, 999])
def test_it_goes_on_in_memory_when_the_disk_fills(settings, full_after):
    def parts():
        yield from PARTS[:full_after]
        settings.MIN_FREE_BYTES = 2**62
        yield from PARTS[full_after:]

    file = spool.spooled(parts())
    assert (isinstance(file, io.BytesIO), file.read()) == (True, b"".join(PARTS))


def test_it_needs_no_temporary_folder(monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", os.devnull)
    assert spool.spooled(PARTS).read() == b"".join(PARTS)
