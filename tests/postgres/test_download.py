"""Downloads from a local stand-in for conda-forge, and all that can go wrong with them."""

import errno
import os
import resource
import signal
import subprocess

import psutil
import pytest

from clonetools.postgres import cache, programs
from clonetools.postgres.account import SystemAccount
from tests.harness import COMMAND, Service, alive, wait_for
from tests.postgres.mirror import Mirror
from tests.samples import CLONES, PROBES
from tests.service.servers import self_signed_certificate

ACCOUNT = SystemAccount()


def contents(folder):
    """The builds' versions, and any draft."""
    return sorted(path.name.partition("-")[0] for path in folder.iterdir() if path.is_dir())


def update(**options):
    return subprocess.Popen([*COMMAND, "update-postgres"], stderr=subprocess.PIPE, text=True, **options)


def test_it_downloads_once_and_then_needs_no_network(mirror, capfd):
    mirror.publish("19.0")
    first = programs.choose(None, ACCOUNT)
    assert (first.major, first.minor) == (18, 1)
    assert "Downloading PostgreSQL 18.1" in capfd.readouterr().err
    mirror.requests.clear()
    assert programs.choose(None, ACCOUNT) == programs.choose(18, ACCOUNT) == first
    assert (mirror.requests, capfd.readouterr().err) == ([], "")


def test_an_update_brings_the_newest_minor_release_and_keeps_the_one_before(mirror, empty_cache):
    for version in ("18.8", "18.9"):
        mirror.publish(version)
        programs.download(ACCOUNT)
    mirror.publish("18.10")
    assert "PostgreSQL 18.10" in update(umask=0o077).communicate()[1].splitlines()[-1]
    assert (programs.choose(18, ACCOUNT).minor, contents(empty_cache)) == (10, ["18.10", "18.9"])
    assert [path for path in empty_cache.rglob("*") if path.stat().st_mode & 0o022] == []
    assert "already downloaded" in update().communicate()[1]
    assert len(mirror.downloads()) == 3


def test_a_damaged_build_is_downloaded_again(mirror):
    first = programs.choose(None, ACCOUNT)
    (first.folder / "postgres").unlink()
    assert (programs.choose(18, ACCOUNT), len(mirror.downloads())) == (first, 2)


@pytest.mark.parametrize(("digest", "words"), [("0" * 64, "hash mismatch"), (None, "no SHA-256 hash")])
def test_a_package_must_have_its_published_hash(mirror, empty_cache, digest, words):
    mirror.publish("18.1", sha256=digest)
    with pytest.raises(cache.DownloadError, match=words):
        programs.download(ACCOUNT)
    assert contents(empty_cache) == []


def test_a_download_that_is_cut_off_leaves_nothing(mirror, empty_cache):
    mirror.fault = "cut"
    with pytest.raises(cache.DownloadError, match="could not be downloaded"):
        programs.download(ACCOUNT)
    assert contents(empty_cache) == []
    mirror.fault = None
    assert programs.choose(None, ACCOUNT).minor == 1


def test_a_download_that_stalls_is_given_up(mirror, empty_cache, monkeypatch):
    mirror.fault = "pause"
    monkeypatch.setattr(cache, "STALL_SECONDS", 2)
    with pytest.raises(cache.DownloadError, match="nothing arrived for 2 seconds"):
        programs.download(ACCOUNT)
    assert contents(empty_cache) == []


@pytest.mark.parametrize(("how", "left"), [(signal.SIGINT, []), (signal.SIGTERM, []), (signal.SIGKILL, ["draft"])])
def test_after_an_interruption_the_next_start_works(mirror, empty_cache, how, left):
    mirror.fault = "pause"
    command = update()
    assert mirror.paused.wait(90)
    (installer,) = psutil.Process(command.pid).children()
    command.send_signal(how)
    assert "Traceback" not in command.communicate()[1]
    wait_for(lambda: not alive([installer]))
    assert (contents(empty_cache), cache.program_folders()) == (left, [])
    mirror.resume.set()
    assert (programs.choose(None, ACCOUNT).minor, contents(empty_cache)) == (1, ["18.1"])


def test_a_disk_that_fills_up_leaves_nothing(mirror, empty_cache):
    # A limit on the size of files makes writes fail halfway, and needs no right to mount a small disk.
    command = update(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)))
    assert "File too large" in command.communicate()[1]
    assert (command.returncode, contents(empty_cache)) == (2, [])
    assert programs.choose(None, ACCOUNT).minor == 1
    assert "is full" in cache.describe(OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), empty_cache)


def test_two_first_starts_at_once_download_once(mirror, empty_cache):
    mirror.fault = "pause"
    with update() as first:
        assert mirror.paused.wait(90)
        with update() as second:
            assert "Waiting for another" in second.stderr.readline()
            mirror.resume.set()
            assert [each.wait(90) for each in (first, second)] == [0, 0]
    assert (contents(empty_cache), len(mirror.downloads())) == (["18.1"], 1)


@pytest.mark.parametrize(
    ("file", "text"),
    [
        (".condarc", "channel_alias: {url}/\nchannels: [another]"),
        (".condarc", "custom_channels: {{conda-forge: '{url}'}}"),
        (".mambarc", "mirrored_channels: {{conda-forge: ['{url}/conda-forge']}}"),
    ],
)
def test_it_follows_condas_mirror_settings(mirror, monkeypatch, tmp_path, file, text):
    monkeypatch.delenv("CONDA_CHANNEL_ALIAS")
    (tmp_path / file).write_text(text.format(url=mirror.url))
    assert programs.download(ACCOUNT).minor == 1
    assert {request.split("/")[1] for request in mirror.requests} == {"conda-forge"}


@pytest.mark.parametrize("place", ["environment", "condarc"])
def test_it_goes_through_a_proxy(mirror, monkeypatch, tmp_path, place):
    with Mirror() as proxy:
        if place == "environment":
            monkeypatch.setenv("HTTP_PROXY", proxy.url)
        else:
            (tmp_path / ".condarc").write_text(f"proxy_servers: {{http: '{proxy.url}'}}")
        programs.download(ACCOUNT)
    assert (mirror.requests, proxy.downloads()[0].startswith(mirror.url)) == ([], True)


def test_it_trusts_a_certificate_only_when_told_to(mirror, monkeypatch, tmp_path):
    certificate, key = self_signed_certificate(tmp_path)
    with Mirror((certificate, key)) as secure:
        monkeypatch.setenv("CONDA_CHANNEL_ALIAS", secure.url)
        with pytest.raises(cache.DownloadError, match="certificate"):
            programs.download(ACCOUNT)
        for name in ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CONDA_SSL_VERIFY"):
            with monkeypatch.context() as patch:
                patch.setenv(name, str(certificate))
                assert programs.download(ACCOUNT).minor == 1


def test_a_mirrors_password_is_not_shown(mirror, monkeypatch):
    mirror.go_offline()
    monkeypatch.setenv("CONDA_CHANNEL_ALIAS", mirror.url.replace("//", "//me:hunter2@") + "/t/hunter2")
    with pytest.raises(cache.DownloadError, match=r"127\.0\.0\.1") as error:
        programs.download(ACCOUNT)
    assert "hunter2" not in str(error.value)


def test_a_cache_that_cannot_be_used_is_named_before_any_download(mirror, empty_cache):
    empty_cache.parent.write_text("A file.")
    with pytest.raises(cache.DownloadError, match=r"not writable\. Set CLONETOOLS_CACHE"):
        programs.download(ACCOUNT)
    assert mirror.requests == []


def test_a_command_that_needs_no_database_downloads_nothing(mirror, empty_cache, tmp_path):
    service = Service(tmp_path / "home")
    service.command("--version")
    service.command("manage", "help")
    service.command("matrix", CLONES, PROBES)
    service.command("backup", tmp_path / "lab.zip", status=2)
    assert (mirror.requests, empty_cache.exists(), service.home.exists()) == ([], False, False)
