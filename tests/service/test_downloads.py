"""A download that is larger than any buffer on its way, to clients that are slow or are cut off."""

import socket
import ssl
from contextlib import ExitStack
from http.client import HTTPConnection, HTTPSConnection, IncompleteRead

import pytest
import requests

from tests.harness import free_port, kill, wait_for
from tests.samples import large_fasta
from tests.service.servers import nginx

CLONES = 1_200
EXPORT = "libraries/1/export/?as=fasta"


@pytest.fixture(scope="module")
def lab(running):
    library = running.upload("libraries/", large_fasta(CLONES, 15_000))
    assert running.ended({"id": library["last_import"]}, "imports")["status"] == "succeeded"
    return running


def paused(lab, link):
    """A download whose client has read the headers, and takes no more."""
    link.connect()
    link.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**16)
    link.request("GET", f"/api/v1/{EXPORT}", headers={"Authorization": f"Token {lab.token}"})
    return link.getresponse()


def test_more_paused_downloads_than_threads_hold_nothing(lab):
    with ExitStack() as stack:
        downloads = [
            stack.enter_context(paused(lab, HTTPConnection("127.0.0.1", lab.port, timeout=90))) for _ in range(10)
        ]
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


def test_behind_the_shipped_nginx_a_download_that_is_cut_off_is_an_error(lab):
    # Or nginx would have taken all of it before the kill.
    with nginx(lab.port, port := free_port(), "proxy_max_temp_file_size 0;") as certificate:
        context = ssl.create_default_context(cafile=certificate)
        first, second = (HTTPSConnection("127.0.0.1", port, timeout=90, context=context) for _ in range(2))
        assert paused(lab, first).read().count(b">") == CLONES
        download = paused(lab, second)
        kill(lab.children("web"))
        with pytest.raises(IncompleteRead):
            download.read()
