import shutil
import subprocess
import sys

import boto3
import requests

from tests.support.cluster import COMPOSE, cluster
from tests.support.files import SAMPLE, assert_banner_is_right, read_set
from tests.support.servers import (
    MANAGE,
    Service,
    environment,
    free_port,
    is_listening,
    need,
    postgresql,
    wait_for,
)


def test_web_and_two_workers_need_share_only_postgresql_redis_and_s3(tmp_path):
    need(shutil.which("redis-server"), "Redis")
    port = free_port()
    endpoint = f"http://127.0.0.1:{port}"
    s3_server = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", port]
    with Service(s3_server, tmp_path / "s3"), postgresql() as database:
        wait_for(lambda: is_listening(port))
        keys = {"aws_access_key_id": "test", "aws_secret_access_key": "test"}
        bucket = boto3.resource("s3", "us-east-1", endpoint_url=endpoint, **keys).Bucket("ads")
        bucket.create()
        settings = {
            "DATABASE_URL": database,
            "ALLOCATOR_S3_BUCKET": "ads",
            "ALLOCATOR_S3_ENDPOINT": endpoint,
            "AWS_EC2_METADATA_DISABLED": "true",
            **{name.upper(): value for name, value in keys.items()},
        }
        with cluster(tmp_path, workers=2, share_disk=False, **settings) as site:
            locations = [site.submit(time_limit=0.5, seed=seed) for seed in range(6)]
            for location in locations:
                job = site.wait(location)
                assert_banner_is_right(*read_set(SAMPLE), *site.outputs(job))
                assert "Download everything" in requests.get(job["page_url"]).text
            assert all("done:" in worker.log.read_text() for worker in site.workers)
            assert not list(tmp_path.glob("*/data/files"))

            _, _, *check = COMPOSE["worker"]["healthcheck"]["test"]
            assert subprocess.run([*MANAGE, *check], env=site.env).returncode == 0

            assert list(bucket.objects.all())
            assert all(requests.delete(location).ok for location in locations)
            assert not list(bucket.objects.all())


def test_the_production_configuration_passes_the_deployment_check(tmp_path):
    env = environment(ALLOCATOR_DATA_DIR=tmp_path, ALLOCATOR_HTTPS=1, ALLOCATOR_HOSTS="ads.example")
    command = [*MANAGE, "check", "--deploy", "--fail-level", "WARNING"]
    run = subprocess.run(command, env=env, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_a_bad_setting_stops_the_program_with_its_name(tmp_path):
    env = environment(ALLOCATOR_DATA_DIR=tmp_path, ALLOCATOR_MAX_ADS="many")
    run = subprocess.run([*MANAGE, "serve"], env=env, capture_output=True, text=True)
    assert run.stderr == "ALLOCATOR_MAX_ADS must be a whole number from 1, not “many”.\n"
