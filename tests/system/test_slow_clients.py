import select
import time

import pytest
import requests

from tests.support.servers import serving, wait_for
from tests.support.slow_clients import having_sent, stalled_upload, until_closed, upload_request


@pytest.fixture(scope="module")
def impatient(tmp_path_factory):
    settings = {"ALLOCATOR_STALL_SECONDS": 2, "ALLOCATOR_MAX_UPLOAD_MB": 1}
    with serving(tmp_path_factory.mktemp("site"), **settings) as site:
        yield site
        assert "Traceback" not in site.service.log.read_text()


def test_a_hundred_stalled_uploads_hold_up_nobody(site):
    stalled = [stalled_upload(site) for _ in range(100)]
    assert requests.get(site.url, timeout=20).ok
    assert site.wait(site.submit(algorithm="grasp"))["status"] == "done"
    assert select.select(stalled, [], [], 0)[0] == []  # they were all still being waited for
    for client in stalled:
        client.close()


def test_stalled_clients_are_dropped(impatient):
    uploads = [stalled_upload(impatient) for _ in range(20)]
    in_the_head = having_sent(impatient, b"GET / HTTP/1.1\r\nHo")
    assert {until_closed(client)[:12] for client in uploads} == {b"HTTP/1.1 408"}
    assert until_closed(in_the_head) == b""


def test_a_trickle_is_a_stall(impatient):
    head, body = upload_request()
    client, rest = having_sent(impatient, head), iter(body)

    def answered():
        return select.select([client], [], [], 0)[0] or not client.send(bytes([next(rest)]))

    wait_for(answered, every=0.2)
    assert until_closed(client).startswith(b"HTTP/1.1 408")


def test_a_client_that_stops_reading_is_dropped(impatient):
    request = b"GET /sample/ads.zip HTTP/1.1\r\nHost: localhost\r\n\r\n"
    client = having_sent(impatient, request * 100)
    time.sleep(5)
    assert 0 < until_closed(client).count(b"HTTP/1.1 200") < 100


def test_a_slow_but_steady_upload_succeeds(impatient):
    head, body = upload_request()
    with having_sent(impatient, head) as client:
        for start in range(0, len(body), 50):  # longer in all than the server waits at a time
            time.sleep(0.3)
            client.sendall(body[start : start + 50])
        assert client.recv(12) == b"HTTP/1.1 202"


@pytest.mark.parametrize(("padding", "status"), [(0, 202), (2**21, 413)])
def test_an_upload_in_chunks_is_taken_up_to_the_limit(impatient, padding, status):
    _, body = upload_request()
    kind = f"multipart/form-data; boundary={body.split()[0][2:].decode()}"
    chunks = iter([body[:99], body[99:], b"\n" * (padding + 1)])
    url = f"{impatient.url}/api/allocations"
    assert requests.post(url, chunks, headers={"Content-Type": kind}).status_code == status
