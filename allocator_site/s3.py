"""S3 as the site's storage: quick to give up, and with one client for all of a process."""

import os
from functools import cache
from typing import Any

from boto3.exceptions import Boto3Error
from boto3.s3.transfer import TransferConfig
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from s3transfer.exceptions import RetriesExceededError
from storages.backends.s3 import S3Storage


class Bucket(S3Storage):  # type: ignore[misc]
    """An S3 storage with short timeouts. `jobs.storage` takes its `failures` for outages."""

    failures = OSError, BotoCoreError, ClientError, Boto3Error, RetriesExceededError

    def get_default_settings(self) -> dict[str, Any]:
        return {
            **super().get_default_settings(),
            "max_memory_size": 8 * 1024 * 1024,
            # The defaults wait for minutes. A delayed job or a 503 is tried again anyway.
            "client_config": Config(
                connect_timeout=2,
                read_timeout=4,
                retries={"mode": "standard", "total_max_attempts": 2},
                max_pool_connections=20,
            ),
            "transfer_config": TransferConfig(num_download_attempts=1, use_threads=False),
        }

    @property
    def connection(self) -> Any:
        """Return the one connection that all threads of this process share.

        The default is one for each thread, and the web server has hundreds.
        """
        return _connection(self, os.getpid())

    @property
    def bucket(self) -> Any:
        return self.connection.Bucket(self.bucket_name)


@cache
def _connection(storage: Bucket, process: int) -> Any:
    """Connect to S3 once per process id, so a forked child shares no socket with its parent."""
    return storage._create_session().resource(
        "s3",
        region_name=storage.region_name,
        endpoint_url=storage.endpoint_url,
        config=storage.client_config,
    )
