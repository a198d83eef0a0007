"""A download that is larger than any buffer on its way, to clients that are slow or are cut off."""

import re
import socket
from contextlib import ExitStack
from http.client import HTTPConnection, IncompleteRead

import pytest
import requests

from tests.harness import kill, wait_for
from tests.samples import code_blocks, large_fasta
from tests.service.servers import nginx

CLONES = 1_200
EXPORT = "libraries/1/export/?as=fasta"


@pytest.fixture(scope="module")
def lab(running):
    library = running.upload("libraries/", large_fasta(CLONES, 15_000))
    assert running.ended({"id": library["last_import"]}, "imports")["status"] == "succeeded"
    return running


def paused(lab, port):
    """A download whose client has read the headers, and takes no more."""
    link = HTTPConnection("127.0.0.1", port, timeout=90)
    link.connect()
    link.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**16)
    link.request("GET", f"/api/v1/{EXPORT}", headers={"Authorization": f"Token {lab.token}"})
    return link.getresponse()


def test_more_paused_downloads_than_threads_hold_nothing(lab):
    with ExitStack() as stack:
        downloads = [stack.enter_context(paused(lab, lab.port)) for _ in range(10)]
        assert lab.health() == 200
        assert lab.sql("SELECT count(*) FROM pg_stat_activity WHERE query ~* '^(FETCH|DECLARE)'") == [(0,)]
        assert downloads[0].read().count(b">") == CLONES


def test_head_gives_the_length_and_leaves_the_connection_clean(lab):
    with requests.Session() as session:
        session.headers["Authorization"] = f"Token {lab.token}"
        head, whole = (session.request(method, f"{lab.url}/api/v1/{EXPORT}") for method in ("HEAD", "GET"))
    assert int(head.headers["Content-Length"]) == len(whole.content)


def test_an_export_needs_none_of_the_databases_disk(lab):
    for setting in ("temp_file_limit = 0", "work_mem = '64kB'"):
        lab.sql(f"ALTER SYSTEM SET {setting}")
    lab.sql("SELECT pg_reload_conf()")
    wait_for(lambda: lab.sql("SHOW temp_file_limit") == [("0",)])
    for kind, marks in (("fasta", b">big"), ("csv", b"\nbig")):
        assert lab.request("GET", f"libraries/1/export/?as={kind}").content.count(marks) == CLONES


def test_behind_the_manuals_nginx_a_download_that_is_cut_off_is_an_error(lab):
    (location,) = re.findall(r"location / \{.*?\}", code_blocks("docs/operations.md", "nginx")[0], re.DOTALL)
    # Or nginx would have taken all of it before the kill.
    with nginx(f"proxy_max_temp_file_size 0; {location.replace(':8000', f':{lab.port}')}") as port:
        assert paused(lab, port).read().count(b">") == CLONES
        download = paused(lab, port)
        kill(lab.children("web"))
        with pytest.raises(IncompleteRead):
            download.read()
