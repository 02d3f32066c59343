"""moto's S3 server on loopback, behind a layer that fails on demand and grants one prefix."""

import logging
import threading
from urllib.parse import parse_qs, quote

import boto3
from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import make_server

KEY, SECRET, REGION = "testing", "not/for+the/screen", "us-east-1"
DENIED = ("403 Forbidden", "AccessDenied")
# A status that the AWS library does not retry by itself, which would take 7 s each time.
BROKEN = ("507 Insufficient Storage", "BackendIsDown")


def uri(port, path):
    query = f"region={REGION}&scheme=http&endpoint_override={quote(f'127.0.0.1:{port}')}"
    return f"s3://{KEY}:{SECRET}@{path}?{query}"


class Server:
    """`fault`: the answer to every request. `prefix`: the only one that may be used."""

    def __init__(self):
        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        self.fault = self.prefix = None
        self._moto = DomainDispatcherApplication(create_backend_app)
        self._server = make_server("127.0.0.1", 0, self._answer, threaded=True)
        self.port = self._server.server_port
        threading.Thread(target=self._server.serve_forever, daemon=True).start()
        session = boto3.Session(KEY, SECRET, region_name=REGION)
        self.client = session.client("s3", endpoint_url=f"http://127.0.0.1:{self.port}")
        self.client.create_bucket(Bucket="bucket")

    def close(self):
        self._server.shutdown()

    def _answer(self, request, respond):
        fault = self.fault or (self.prefix and not self._allowed(request) and DENIED)
        if not fault:
            return self._moto(request, self._hiding_absence(respond) if self.prefix else respond)
        request["wsgi.input"].read(int(request.get("CONTENT_LENGTH") or 0))
        respond(fault[0], [("Content-Type", "application/xml")])
        return [f"<Error><Code>{fault[1]}</Code><Message>as told</Message></Error>".encode()]

    def _allowed(self, request):
        key = request["PATH_INFO"].removeprefix("/bucket").lstrip("/")
        listed = parse_qs(request["QUERY_STRING"]).get("prefix", [""])[0]
        return (key or listed).startswith(f"{self.prefix}/")

    @staticmethod
    def _hiding_absence(respond):
        """As AWS does from those who may not list the bucket."""
        return lambda status, *rest: respond(DENIED[0] if status[:3] == "404" else status, *rest)
