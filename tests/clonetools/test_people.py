from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth.models import User
from django.db.models import F
from rest_framework.test import APIClient

from clonetools.models import ApiToken
from labkit.admin.base import page_url
from labkit.models import Change
from tests.labkit.test_editing import Form


def status_with(key):
    return APIClient().get("/api/v1/runs/", headers={"Authorization": f"Token {key}"}).status_code


def test_a_token_is_stored_hashed_and_can_be_revoked(api):
    made = api.post("/api/v1/tokens/", {"name": "script"}).data
    assert made["token"] not in str(list(ApiToken.objects.values())) + api.get("/api/v1/tokens/").text
    assert status_with(made["token"]) == 200
    api.delete(f"/api/v1/tokens/{made['id']}/")
    assert status_with(made["token"]) == 401


def history(person):
    return [(str(each.user), each.summary, each.values) for each in Change.history(person)][::-1]


def test_tokens_are_private_and_end_with_their_user(api, client, person):
    token, key = ApiToken.issue(viewer := person("viewers"), "")
    client.force_login(person("technicians"), "django.contrib.auth.backends.ModelBackend")
    client.post("/admin/tokens/", {"revoke": token.pk})
    assert (client.delete(f"/api/v1/tokens/{token.pk}/").status_code, status_with(key)) == (404, 200)
    assert api.get("/api/v1/tokens/").data["count"] == 1
    api.patch(f"/api/v1/users/{viewer.pk}/", {"is_active": False})
    assert status_with(key) == 401


def test_a_manager_revokes_anyones_tokens(api, pages):
    admin = User.objects.create_superuser("admin")
    tokens, keys = zip(*(ApiToken.issue(admin, name) for name in "abcd"), strict=True)
    assert [each["name"] for each in api.get(f"/api/v1/users/{admin.pk}/tokens/").data["results"]] == list("dcba")
    assert api.delete(f"/api/v1/tokens/{tokens[0].pk}/").status_code == 204
    assert "Revoke all" in pages.post(page_url(admin, "revoke"), {"revoke": tokens[1].pk}, follow=True).text
    assert [status_with(key) for key in keys] == [401, 401, 200, 200]
    assert api.delete(f"/api/v1/users/{admin.pk}/tokens/").status_code == 204
    assert [status_with(key) for key in keys] == [401] * 4
    assert history(admin) == [("manager", "Revoked a token of admin.", {})] * 4


@pytest.mark.parametrize("revoke", [False, True])
def test_a_password_reset_offers_to_revoke_tokens(api, pages, person, revoke):
    ana, ben, new = person("viewers", "ana"), person("viewers", "ben"), "another long password"
    keys, path = [ApiToken.issue(each, "")[1] for each in (ana, ben)], f"/admin/auth/user/{ana.pk}/password/"
    assert "Also revoke their 1 API token" in pages.get(path).text
    assert "differ" in pages.post(path, {"password1": new, "password2": "x", "revoke_tokens": True}).text
    assert "too short" in pages.post(path, {"password1": "x", "password2": "x"}).text
    pages.post(path, {"password1": new, "password2": new, "revoke_tokens": revoke})
    api.patch(f"/api/v1/users/{ben.pk}/", {"password": new, "revoke_tokens": revoke})
    for each, key in zip((ana, ben), keys, strict=True):
        assert User.objects.get(pk=each.pk).check_password(new)
        assert (status_with(key), history(each)[0]) == (401 if revoke else 200, ("manager", "Set a new password.", {}))
    pages.post(path, {"unset-password": ""})
    assert not User.objects.get(pk=ana.pk).has_usable_password()


@pytest.mark.parametrize("encoding", ["json", "multipart"])
@pytest.mark.parametrize("active", [False, True])
def test_a_put_without_is_active_leaves_it_alone(api, encoding, active):
    values = {"username": "ana", "role": "viewers"}
    made = api.post("/api/v1/users/", values, format=encoding).data
    assert made["is_active"]
    api.patch(f"/api/v1/users/{made['id']}/", {"is_active": active})
    assert api.put(f"/api/v1/users/{made['id']}/", values, format=encoding).data["is_active"] is active


def test_the_history_has_changes_to_people_from_the_admin_and_the_api(api, pages, person):
    password = dict.fromkeys(["password", "password1", "password2"], "a long password")
    pages.post("/admin/auth/user/add/", {"username": "ana", "role": "viewers", **password})
    api.post("/api/v1/users/", {"username": "ben", "role": "viewers", "password": password["password"]})
    ana, ben = User.objects.filter(username__in=["ana", "ben"]).order_by("id")
    for _ in range(2):
        pages.post(page_url(ana), {"username": "ana", "role": "technicians"})
        assert (
            api.patch(f"/api/v1/users/{ben.pk}/", {"role": "technicians", "is_active": False}).data["role"]
            == "technicians"
        )
    assert api.patch(f"/api/v1/users/{ben.pk}/", {"first_name": "Ben", "password": "123"}).status_code == 400
    for each in (ana, ben):
        added, changed = history(each)
        assert added == ("manager", "Added.", {"role": [None, "viewers"]})
        assert changed[2] == {"role": ["viewers", "technicians"], "is_active": [True, False]}
        assert "May log in: yes → no" in pages.get(page_url(each, "history")).text
    assert api.get("/api/v1/changes/?kind=user").data["count"] == 4
    api.force_authenticate(person("technicians"))
    assert api.get("/api/v1/changes/").data["count"] == 0


def test_the_history_has_ones_own_tokens_and_password_but_no_secret(pages, manager):
    new = dict.fromkeys(["new_password1", "new_password2"], "another long password")
    for old in ("wrong", "a long password"):
        pages.post("/admin/password_change/", {"old_password": old, **new})
    pages.post("/admin/tokens/", {"name": "script"})
    pages.post("/admin/tokens/", {"revoke": ApiToken.objects.get().pk})
    summaries = ["Changed their own password.", "Made a token for manager.", "Revoked a token of manager."]
    assert history(manager) == [("manager", summary, {}) for summary in summaries]


def test_a_stale_page_lets_nobody_back_in_and_overwrites_nothing_unseen(api, pages, person):
    stale = Form(pages.get(page_url(ana := person("viewers"))))
    api.patch(f"/api/v1/users/{ana.pk}/", {"is_active": False, "role": "technicians"})
    assert "has meanwhile changed the role" in pages.post(page_url(ana), stale.edited(role="managers")).text
    pages.post(page_url(ana), stale.edited(first_name="Ana"))
    found = api.get(f"/api/v1/users/{ana.pk}/").data
    assert (found["first_name"], found["is_active"], found["role"]) == ("Ana", False, "technicians")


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
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=10))
    assert log_in("wrong") == log_in("a long password") == 429
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=6))
    assert log_in("a long password") == 302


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
