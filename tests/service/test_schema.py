import subprocess
import sys

from tests.harness import Service

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_the_schema_is_valid(service):
    assert (
        "/api/v1/runs/{id}/adopt/"
        in service.prepared().command("manage", "spectacular", "--validate", "--fail-on-warn").stdout
    )


def test_schemathesis_finds_no_fault(tmp_path):
    with Service(tmp_path / "home").start() as service:
        service.ended(service.post("runs/", experiment=service.experiment(), size=4))
        service.ended(service.post("size-plans/", experiment=1, at_least=3), "size-plans")
        # Several routes would revoke the fuzzer's own token.
        service.sql("CREATE RULE kept AS ON DELETE TO clonetools_apitoken WHERE old.id = 1 DO INSTEAD NOTHING")
        done = subprocess.run(
            [
                *(sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/api/v1/schema/?format=json"),
                *("--header", f"Authorization: Token {service.token}", "--checks", CHECKS),
                *("--phases", "fuzzing", "--max-examples", "15", "--seed", "1", "--generation-database", "none"),
            ],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + service.output()
        assert service.get("runs/1/")["status"] == "succeeded"
        assert "Traceback" not in service.output()
