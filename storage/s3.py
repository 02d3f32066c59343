"""Opening S3, telling its errors apart, and riding out those that pass."""

import logging
import math
import os
import re
import time
from urllib.parse import parse_qsl, quote, unquote, urlencode

import pyarrow as pa
from pyarrow import fs

from storage.errors import BadLocation, StoreError

NO_METADATA = "AWS_EC2_METADATA_DISABLED"
PATIENCE_SECONDS = 600.0
PAUSE_SECONDS = 2.0

# Not urlsplit, which would take the rest of a secret with a slash in it for the path.
_URI = re.compile(
    r"s3://(?:(?P<login>[^/:@]+:[^@]*)@)?(?P<bucket>[\w.-]+)(?P<path>/[^?]*)?(?:\?(?P<query>.*))?",
    re.ASCII | re.IGNORECASE,
)
# Arrow gives an error's kind only in its text. Kinds that are not here may pass.
_FIXES = {
    "ACCESS_DENIED": "Get the rights to list, read, write and delete below this prefix",
    "INVALID_ACCESS_KEY_ID|SIGNATURE_DOES_NOT_MATCH|InvalidToken": "Check the credentials",
    "NO_SUCH_BUCKET": "Create the bucket",
    "HTTP status 301|AuthorizationHeaderMalformed": "Check the region",
}


def open_s3(uri: str) -> tuple[fs.FileSystem, str]:
    """The file system, and the path in it, which has none of the credentials that a URI may."""
    if not (parts := _URI.fullmatch(uri)):
        raise BadLocation(
            "Results go to a local folder or an s3:// URI, such as s3://bucket/study."
        )
    root = f"{parts['bucket']}/{unquote(parts['path'] or '').strip('/')}".rstrip("/")
    options = dict(parse_qsl(parts["query"] or ""))
    # Unless told otherwise, the AWS library asks a metadata address for credentials and region.
    os.environ.setdefault(NO_METADATA, "true")
    region = os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION")
    if not options.setdefault("region", region or ""):
        raise BadLocation(f"s3://{root} needs a region: set AWS_REGION or add ?region=...")
    login = f"{quote(unquote(parts['login']), safe=':')}@" if parts["login"] else ""
    try:
        system, _ = fs.FileSystem.from_uri(f"s3://{login}{parts['bucket']}?{urlencode(options)}")
    except (pa.ArrowException, OSError) as error:
        raise BadLocation(f"Cannot open s3://{root}: {str(error).replace(login, '')}") from None
    return system, root


def cause(error: OSError) -> str:
    """Without Arrow's preamble, which repeats the key."""
    return re.sub(r"^.*?AWS Error | \(Request ID: .*?\)", "", str(error)).rstrip(". ")


def fix(error: OSError) -> str | None:
    """What to do about an error; None if waiting may be enough."""
    return next((text for kind, text in _FIXES.items() if re.search(kind, cause(error))), None)


def is_denial(error: OSError) -> bool:
    return cause(error).startswith("ACCESS_DENIED")


def is_overload(error: OSError) -> bool:
    """The server is there, and says that the fault is its own."""
    kinds = "SLOW_DOWN|THROTTLING|SERVICE_UNAVAILABLE|INTERNAL_FAILURE|HTTP status (5|429)"
    return bool(re.search(kinds, cause(error)))


class Unavailable(StoreError):
    """S3 has failed in a way that may pass."""


class Outage:
    """A spell of errors. It is announced, and borne for ten minutes."""

    def __init__(self) -> None:
        self._since = math.inf

    def bear(self, error: Unavailable) -> None:
        if self._since == math.inf:
            self._since = time.monotonic()
            _say(f"{error} Trying again for up to {PATIENCE_SECONDS / 60:g} min; nothing is lost.")
        elif time.monotonic() - self._since > PATIENCE_SECONDS:
            raise StoreError(
                f"{error} It has been so for {PATIENCE_SECONDS / 60:g} min. What is stored is "
                "intact. Run the same command again when S3 is back."
            ) from None

    def end(self) -> None:
        if self._since < math.inf:
            self._since = math.inf
            _say("S3 answers again.")


def _say(text: str) -> None:
    logging.getLogger(__name__).warning(text)
