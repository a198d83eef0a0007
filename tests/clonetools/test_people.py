import pytest
from django.contrib.auth.models import User
from rest_framework.test import APIClient

from clonetools.models import ApiToken


def status_with(key):
    return APIClient().get("/api/v1/runs/", headers={"Authorization": f"Token {key}"}).status_code


def test_a_token_is_stored_hashed_and_can_be_revoked(api):
    made = api.post("/api/v1/tokens/", {"name": "script"}).data
    assert made["token"] not in str(list(ApiToken.objects.values())) + api.get("/api/v1/tokens/").text
    assert status_with(made["token"]) == 200
    api.delete(f"/api/v1/tokens/{made['id']}/")
    assert status_with(made["token"]) == 401


def test_tokens_are_private_and_end_with_their_user(api, person):
    token, key = ApiToken.issue(viewer := person("viewers"), "")
    assert (api.delete(f"/api/v1/tokens/{token.pk}/").status_code, status_with(key)) == (404, 200)
    api.patch(f"/api/v1/users/{viewer.pk}/", {"is_active": False})
    assert status_with(key) == 401


def test_a_manager_adds_a_person_who_can_log_in(api, client):
    person = {"username": "new", "role": "technicians", "is_superuser": True}
    assert api.post("/api/v1/users/", {**person, "password": "123"}).status_code == 400
    made = api.post("/api/v1/users/", {**person, "password": "a long password"}).data
    assert (made["role"], made["is_superuser"]) == ("technicians", False)
    assert client.post("/admin/login/", {"username": "new", "password": "a long password"}).status_code == 302


def test_a_manager_cannot_take_over_a_superuser_or_lock_themselves_out(api, pages, manager):
    admin = User.objects.create_superuser("admin")
    assert api.patch(f"/api/v1/users/{admin.pk}/", {"password": "a long password"}).status_code == 403
    assert pages.get(f"/admin/auth/user/{admin.pk}/password/").status_code == 403
    assert api.patch(f"/api/v1/users/{manager.pk}/", {"role": "viewers"}).status_code == 400
    assert (
        "cannot deactivate"
        in pages.post(f"/admin/auth/user/{manager.pk}/change/", {"username": "manager", "role": "managers"}).text
    )


def test_repeated_failed_logins_are_locked_out(client, manager):
    def log_in(password, address="127.0.0.1"):
        return client.post(
            "/admin/login/", {"username": "manager", "password": password}, REMOTE_ADDR=address
        ).status_code

    assert [log_in("wrong") for _ in range(5)] == [200, 200, 200, 200, 429]
    assert (log_in("a long password"), log_in("a long password", "127.0.0.2")) == (429, 302)


def test_a_session_needs_its_csrf_token_to_write(manager):
    client = APIClient(enforce_csrf_checks=True)
    client.force_login(manager, "django.contrib.auth.backends.ModelBackend")
    assert (client.get("/api/v1/tokens/").status_code, client.post("/api/v1/tokens/").status_code) == (200, 403)


@pytest.mark.parametrize("values", [{"username": "MANAGER"}, {"username": "ｍanager"}, {"role": "\ud800"}], ids=ascii)
def test_a_bad_person_is_refused(api, values):
    answer = api.post("/api/v1/users/", {"username": "new", "role": "viewers", **values})
    assert (answer.status_code, list(answer.json())) == (400, list(values))


@pytest.mark.parametrize("method", ["OPTIONS", "TRACE"])
def test_other_methods_are_refused(api, method):
    assert api.generic(method, "/api/v1/runs/").status_code == 405
