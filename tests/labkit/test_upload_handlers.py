import os

from django.core.files.base import ContentFile


def test_a_thousand_uploaded_files_stay_apart_and_share_one_descriptor(rf, settings):
    settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 0
    contents = [str(number).encode() * (number % 7) * 50 for number in range(1001)] + [os.urandom(200_000)]
    request = rf.post("/", {"file": [ContentFile(content, f"{at}.csv") for at, content in enumerate(contents)]})
    before = len(os.listdir("/dev/fd"))
    files = request.FILES.getlist("file")
    assert len(os.listdir("/dev/fd")) <= before + 1
    for _ in range(2):
        assert [b"".join(file.chunks(1000)) for file in files] == contents
    assert (files[-1].name, files[-1].size) == ("1001.csv", 200_000)
    request.close()
    assert len(os.listdir("/dev/fd")) <= before


def test_too_many_files_are_refused_with_the_limit_and_the_cure(api, settings):
    settings.DATA_UPLOAD_MAX_NUMBER_FILES = 2
    answer = api.post("/api/v1/scans/", {"file": [ContentFile(b"x", "a.csv") for _ in range(3)]}, format="multipart")
    assert answer.status_code == 413
    assert answer.json()["detail"] == "At most 2 files can be uploaded at once. Pack them into a ZIP."
