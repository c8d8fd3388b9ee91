"""Hadoop's `fs.s3a` settings as the options of Arrow's S3 file system, so that both go to the same server."""

import os
import re
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import quote

from graphsumm_core.basics.errors import InputError

_ARROW_NAMES = {
    "endpoint": "endpoint_override",
    "endpoint.region": "region",
    "access.key": "access_key",
    "secret.key": "secret_key",
    "session.token": "session_token",
}
_KEYS = ("access_key", "secret_key", "session_token")
_ROLE_NAMES = {
    "assumed.role.arn": "role_arn",
    "assumed.role.session.name": "session_name",
    "assumed.role.external.id": "external_id",
}
_BEYOND_ARROW = {
    "encryption.algorithm": "aes256",
    "server-side-encryption-algorithm": "aes256",
    "encryption.key": "",
    "server-side-encryption.key": "",
    "assumed.role.policy": "",
    "assumed.role.sts.endpoint": "",
    "requester.pays.enabled": "false",
}
"""The settings that Arrow has no option for, each with the value that asks for what S3 does anyway."""
DEFAULT_REGION = "us-east-1"
_REGION_IN_ENDPOINT = re.compile(r"[.-]([a-z]{2}(?:-gov)?-[a-z]+-[0-9])\.(?:vpce\.)?amazonaws\.com")
_PORTS = {"http": 80, "https": 443}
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
    for name, harmless in _BEYOND_ARROW.items():
        if setting(name).lower() not in ("", harmless):
            raise _cannot_honour(name, bucket)
    options |= _route(setting, options)
    if setting("aws.credentials.provider").endswith("AnonymousAWSCredentialsProvider"):
        return {name: value for name, value in options.items() if name not in _KEYS} | {"anonymous": True}
    if "AssumedRoleCredentialProvider" in setting("aws.credentials.provider"):
        if "secret_key" in options or not setting("assumed.role.arn"):  # Arrow takes a role or keys, never both
            raise _cannot_honour("aws.credentials.provider", bucket)
        options |= {ours: setting(name) for name, ours in _ROLE_NAMES.items() if setting(name)}
    if "secret_key" in options and "access_key" not in options:
        raise InputError(f"fs.s3a.secret.key is set for the bucket {bucket}, and fs.s3a.access.key is not.")
    if "secret_key" not in options:  # a server may tell the access key, which is of no use alone
        options.pop("access_key", None)
        options.pop("session_token", None)
    return options


def _route(setting: Callable[[str], str], options: dict[str, Any]) -> dict[str, Any]:
    """The options that say how a request gets to the server."""
    route: dict[str, Any] = {}
    if "endpoint_override" in options and "region" not in options:  # a request is signed for a region
        named = _REGION_IN_ENDPOINT.search(options["endpoint_override"])
        in_environment = os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION")
        route["region"] = named[1] if named else in_environment or DEFAULT_REGION
    if setting("path.style.access").lower() == "false":
        route["force_virtual_addressing"] = True
    if host := setting("proxy.host"):
        scheme = "https" if setting("proxy.ssl.enabled").lower() == "true" else "http"
        user, password = (quote(setting(name), safe="") for name in ("proxy.username", "proxy.password"))
        login, port = f"{user}:{password}@" if user else "", setting("proxy.port") or _PORTS[scheme]
        route["proxy_options"] = f"{scheme}://{login}{host}:{port}"
    return route


def _cannot_honour(name: str, bucket: str) -> InputError:
    return InputError(
        f"fs.s3a.{name} is set for the bucket {bucket}, and a Spark Connect client cannot honour it, since it reaches "
        "S3 through pyarrow. Run the job with spark-submit instead."
    )
