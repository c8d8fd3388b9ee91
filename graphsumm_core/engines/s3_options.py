"""Hadoop's `fs.s3a` settings as the options of Arrow's S3 file system, so that both go to the same server."""

import os
from collections.abc import Mapping
from typing import Any

from graphsumm_core.errors import InputError

_ARROW_NAMES = {
    "endpoint": "endpoint_override",
    "endpoint.region": "region",
    "access.key": "access_key",
    "secret.key": "secret_key",
    "session.token": "session_token",
}
_ENDPOINT_VARIABLES = ("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL")
KEYS_ADVICE = (
    "A Spark Connect server does not tell its clients its S3 keys. Give them to the client too, with "
    "`conf={'fs.s3a.access.key': '...', 'fs.s3a.secret.key': '...'}`, or in the usual AWS variables."
)


def hadoop_settings(conf: Mapping[str, str]) -> dict[str, str]:
    """Spark's settings under Hadoop's names. One without the prefix `spark.hadoop.` wins, as it does in a session."""
    prefixed = {key.removeprefix("spark.hadoop."): conf[key] for key in conf if key.startswith("spark.hadoop.fs.")}
    return prefixed | {key: conf[key] for key in conf if key.startswith("fs.")}


def endpoint_in_environment() -> str | None:
    """Arrow itself would ignore these variables, and go to Amazon."""
    return next((os.environ[name] for name in _ENDPOINT_VARIABLES if os.environ.get(name)), None)


def s3_options(hadoop: Mapping[str, str], bucket: str, default_endpoint: str | None) -> dict[str, Any]:
    """A bucket's own setting wins over the general one. Without keys, Arrow finds credentials as AWS's tools do."""

    def setting(name: str) -> str:
        return str(hadoop.get(f"fs.s3a.bucket.{bucket}.{name}", hadoop.get(f"fs.s3a.{name}", ""))).strip()

    options: dict[str, Any] = {ours: setting(name) for name, ours in _ARROW_NAMES.items() if setting(name)}
    if default_endpoint:
        options.setdefault("endpoint_override", default_endpoint)
    if setting("connection.ssl.enabled").lower() == "false" and "://" not in options.get("endpoint_override", ""):
        options["scheme"] = "http"
    if setting("aws.credentials.provider").endswith("AnonymousAWSCredentialsProvider"):
        return {name: options[name] for name in ("endpoint_override", "region", "scheme") if name in options} | {
            "anonymous": True
        }
    if "secret_key" in options and "access_key" not in options:
        raise InputError(f"fs.s3a.secret.key is set for the bucket {bucket}, and fs.s3a.access.key is not.")
    if "secret_key" not in options:  # a server may tell the access key, which is of no use alone
        options.pop("access_key", None)
        options.pop("session_token", None)
    return options
