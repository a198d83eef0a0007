"""A conda channel on loopback, whose PostgreSQL is a script that only prints its version."""

import hashlib
import io
import json
import random
import ssl
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit


def version_script(version):
    return f"#!/bin/sh\necho 'postgres (PostgreSQL) {version}'\n".encode()


def _package(index):
    files = {f"bin/{name}": version_script(index["version"]) for name in ("postgres", "initdb")}
    files["share/padding"] = random.Random(1).randbytes(100_000)
    paths = [{"_path": name, "path_type": "hardlink"} for name in files]
    files["info/paths.json"] = json.dumps({"paths_version": 1, "paths": paths}).encode()
    files["info/index.json"] = json.dumps(index).encode()
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:bz2") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size, entry.mode = len(content), 0o775
            archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


class Mirror(ThreadingHTTPServer):
    """`fault` is None, or what happens halfway through a package: "cut", or "pause" until `resume` is set."""

    def __init__(self, certificate=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if certificate:
            (context := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(*certificate)
            self.socket = context.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if certificate else 'http'}://127.0.0.1:{self.server_port}"
        self.records, self.packages, self.requests, self.fault = {}, {}, [], None
        self.paused, self.resume = threading.Event(), threading.Event()
        self.publish("18.1")
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *_):
        self.resume.set()
        self.go_offline()

    def go_offline(self):
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """Clients hang up in many of the tests."""

    def publish(self, version, **changes):
        index = {"name": "postgresql", "version": version, "build": "0", "build_number": 0, "subdir": "noarch"}
        content = self.packages[name := f"postgresql-{version}-0.tar.bz2"] = _package(index)
        self.records[name] = index | {"sha256": hashlib.sha256(content).hexdigest(), "size": len(content)} | changes

    def downloads(self):
        return [request for request in self.requests if request.endswith(".tar.bz2")]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mirror = self.server
        mirror.requests.append(self.path)
        *_, channel, platform, name = urlsplit(self.path).path.split("/")
        index = json.dumps({"packages": mirror.records if platform == "noarch" else {}}).encode()
        content = index if name == "repodata.json" else mirror.packages.get(name)
        if channel != "conda-forge" or content is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[: len(content) // 2])
        if name in mirror.packages and mirror.fault == "cut":
            return
        if name in mirror.packages and mirror.fault == "pause":
            mirror.paused.set()
            mirror.resume.wait(90)
        self.wfile.write(content[len(content) // 2 :])

    def do_HEAD(self):
        self.send_error(404)

    def log_message(self, *_):
        pass
