"""A POST that comes twice. tests/service has it at once, and with a kill."""

import re
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import encode_multipart
from django.utils import timezone
from rest_framework.test import APIClient

from clonetools.models import ApiToken, IdempotentResponse
from selection.models import Run
from sequences.models import Import


def post(client, path, values, key="k"):
    return client.post(f"/api/v1/{path}", values, headers={"Idempotency-Key": key})


def test_the_same_key_gives_the_same_record(api, experiment):
    first = post(api, "runs/", {"experiment": experiment.pk, "size": 4})
    again = post(api, "runs/", {"size": 4, "experiment": experiment.pk})
    assert (again.status_code, again.json(), Run.objects.count()) == (202, first.json(), 1)
    assert (first.get("Idempotent-Replayed"), again["Idempotent-Replayed"]) == (None, "true")
    post(api, "runs/", {"experiment": experiment.pk, "size": 4}, "another")
    for _ in range(2):
        api.post("/api/v1/runs/", {"experiment": experiment.pk, "size": 4})
    assert Run.objects.count() == 4


@pytest.mark.parametrize(("bare", "quoted"), [("k", '"k"'), ('a"b\\c', r'"a\"b\\c"')])
def test_a_quoted_key_is_the_same_key(api, experiment, bare, quoted):
    values = {"experiment": experiment.pk, "size": 4}
    post(api, "runs/", values, bare)
    assert (post(api, "runs/", values, quoted)["Idempotent-Replayed"], Run.objects.count()) == ("true", 1)
    assert post(api, "runs/", values, '""').status_code == 400


def test_a_key_is_for_one_request(api, run):
    assert post(api, "runs/", {"experiment": run.experiment_id, "size": 4}).status_code == 202
    for path, size in (("runs/", 5), ("size-plans/", 4), ("runs/?_a=1", 4)):
        answer = post(api, path, {"experiment": run.experiment_id, "size": size})
        assert (answer.status_code, "another request" in answer.json()["detail"]) == (422, True)


def test_each_user_has_their_own_keys(api, experiment, person):
    colleague = APIClient(HTTP_AUTHORIZATION=f"Token {ApiToken.issue(person('technicians'), '')[1]}")
    clients = (api, colleague, APIClient(), APIClient(HTTP_AUTHORIZATION="Token wrong"))
    statuses = [post(client, "runs/", {"experiment": experiment.pk, "size": 4}).status_code for client in clients]
    assert (statuses, Run.objects.count()) == ([202, 202, 401, 401], 2)


def test_a_refusal_uses_no_key_up(api, experiment, settings):
    assert post(api, "runs/", {"experiment": experiment.pk, "size": -1}).status_code == 400
    settings.MAX_QUEUED = 0
    assert post(api, "runs/", {"experiment": experiment.pk, "size": 4}).status_code == 429
    settings.MAX_QUEUED = 1
    assert [post(api, "runs/", {"experiment": experiment.pk, "size": 4}).status_code for _ in range(2)] == [202, 202]


def test_an_upload_is_known_by_its_content_and_not_its_boundary(api):
    def upload(boundary, content):
        body = encode_multipart(boundary, {"name": "Soil", "file": SimpleUploadedFile("a.fasta", content)})
        kind = f"multipart/form-data; boundary={boundary}"
        return api.generic("POST", "/api/v1/libraries/", body, kind, headers={"Idempotency-Key": "k"})

    assert upload("one", b">a\nACGT\n").json() == upload("two", b">a\nACGT\n").json()
    assert upload("one", b">a\nACGA\n").status_code == 422
    with Import.objects.get().upload.open() as stored:
        stored.seek(0)
        assert stored.read() == b">a\nACGT\n"


def test_a_new_token_is_repeated_but_not_stored_and_keys_expire(api):
    first, again = (post(api, "tokens/", {"name": "script"}) for _ in range(2))
    token = first.json()["token"]
    assert (again.json(), again["Cache-Control"]) == (first.json(), "no-store")
    assert ApiToken.objects.get(name="script").digest == ApiToken.digest_of(token)
    assert token not in str([{**row, "body": bytes(row["body"])} for row in IdempotentResponse.objects.values()])
    IdempotentResponse.objects.update(created_at=timezone.now() - IdempotentResponse.LIFE - timedelta(minutes=1))
    assert post(api, "tokens/", {"name": "script"}).json()["token"] != token
    assert IdempotentResponse.objects.count() == 1


@pytest.mark.parametrize("key", ["", "k" * 256], ids=len)
def test_a_bad_key_is_refused(api, key):
    assert "1 to 255 characters" in post(api, "tokens/", {}, key).json()["detail"]


def test_every_post_in_the_schema_takes_a_key(api):
    posts = [path["post"] for path in api.get("/api/v1/schema/?format=json").json()["paths"].values() if "post" in path]
    assert len(posts) > 10
    assert all(each["parameters"][-1]["name"] == "Idempotency-Key" and "422" in each["responses"] for each in posts)


def shown(pages, path="/admin/"):
    return {"csrfmiddlewaretoken": re.search('name="csrfmiddlewaretoken" value="(.*?)"', pages.get(path).text)[1]}


def test_a_second_click_leads_to_the_first_ones_record_and_a_fresh_page_to_another(pages, run):
    form, path = shown(pages), f"/admin/selection/run/{run.pk}/repeat/"
    first, second = pages.post(path, form), pages.post(path, form, follow=True)
    assert (second.redirect_chain, Run.objects.count()) == ([(first.url, 302)], 2)
    assert "sent twice" in second.text
    assert pages.post(path, shown(pages)).url != first.url


def test_what_the_first_click_was_told_is_shown_once(pages, run):
    form, path = shown(pages) | {"name": "Renamed"}, f"/admin/sequences/probeset/{run.experiment.probe_set_id}/change/"
    pages.post(path, form)
    assert pages.post(path, form, follow=True).text.count("Saved.") == 1
    assert pages.post(path, form, follow=True).text.count("Saved.") == 1


def test_a_form_that_was_refused_can_be_sent_again(pages, run, settings):
    form, path = shown(pages), f"/admin/selection/run/{run.pk}/repeat/"
    settings.MAX_QUEUED = 0
    assert "limit" in pages.post(path, form, follow=True).text
    settings.MAX_QUEUED = 1
    pages.post(path, form)
    assert Run.objects.count() == 2


def test_a_double_click_makes_one_token_and_shows_it(pages):
    form = shown(pages)
    first, second = (pages.post("/admin/tokens/", form).text for _ in range(2))
    assert first == second
    assert ApiToken.objects.get().digest == ApiToken.digest_of(re.search('id="new-token">(.*?)<', second)[1])
