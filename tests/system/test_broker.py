"""A Redis that is not the site's alone, and one behind TLS."""

import shutil
import subprocess

import pytest
import redis
import trustme
from celery import Celery

from tests.support.cluster import cluster
from tests.support.servers import (
    MANAGE,
    Service,
    environment,
    free_port,
    is_listening,
    need,
    wait_for,
)


def test_another_applications_tasks_are_left_alone(tmp_path):
    with cluster(tmp_path) as site:
        url = site.env["REDIS_URL"]
        with Celery("other", set_as_current=False).connection_for_write(url) as connection:
            connection.SimpleQueue("celery").put("an errand", headers={"task": "other.errand"})
        assert site.wait(site.submit(algorithm="grasp"))["status"] == "done"
        server = redis.Redis.from_url(url)
        assert server.llen("celery") == 1
        assert all(
            key.startswith(b"ad-allocator:") or b"celery" in key for key in server.scan_iter()
        )


@pytest.fixture(scope="module")
def tls_redis(tmp_path_factory):
    folder, port, authority = tmp_path_factory.mktemp("tls"), free_port(), trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    authority.issue_cert("localhost").private_key_and_cert_chain_pem.write_to_path(folder / "pem")
    tls = ["--tls-cert-file", "pem", "--tls-key-file", "pem", "--tls-auth-clients", "no"]
    program = need(shutil.which("redis-server"), "Redis")
    with Service([program, "--bind", "127.0.0.1", "--port", 0, "--tls-port", port, *tls], folder):
        wait_for(lambda: is_listening(port))
        yield {"port": port, "ca": folder / "ca.pem"}


@pytest.mark.parametrize(
    ("url", "complaint"),
    [
        ("rediss://localhost:{port}", "CERTIFICATE_VERIFY_FAILED"),
        ("rediss://127.0.0.1:{port}?ssl_ca_certs={ca}", "mismatch"),
        ("rediss://localhost:{port}?ssl_cert_reqs=requird", "must be required or none"),
        ("rediss://localhost:{port}?ssl_ca_certs={ca}", None),
    ],
)
def test_the_brokers_certificate_is_checked(tls_redis, tmp_path, url, complaint):
    wake = "from allocation.jobs.waking import wake_worker; wake_worker()"
    env = environment(ALLOCATOR_DATA_DIR=tmp_path, REDIS_URL=url.format(**tls_redis))
    run = subprocess.run([*MANAGE, "shell", "-v0", "-c", wake], env=env, capture_output=True)
    assert complaint in run.stderr.decode() if complaint else run.stderr == b""
