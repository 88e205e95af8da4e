"""A stand-in for Hugging Face, on loopback."""

import hashlib
import random
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from huggingface_hub import close_session, constants

from tracker.networks.catalogue import MODELS
from tracker.tracking import fallback

CONTENT = random.Random(0).randbytes(300_000)
FACTS = {"size": len(CONTENT), "sha256": hashlib.sha256(CONTENT).hexdigest()}


class Hub:
    """Every model becomes `CONTENT`. As on the real hub, a request is redirected to the bytes."""

    def __init__(self, home, monkeypatch):
        self.home = home
        self.body = CONTENT
        self.status = 200
        self.cut_off = False  # whether the second half never comes
        self.mishaps = {"HEAD": [], "GET": []}  # for the next requests: a status, or "drop"
        self.go_on = threading.Event()  # while it is clear, a download stalls half-way
        self.go_on.set()
        self.requests = []  # the path and the headers of each that asks for a file's bytes
        self.enquiries = []  # and of each that asks where they are
        self._patch = monkeypatch
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.hub = self

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,)).start()
        for name, model in MODELS.items():
            self._patch.setitem(MODELS, name, model._replace(**FACTS))
        self._patch.setattr(fallback, "_failures", {})
        self._patch.delenv("SWARMTRACK_MODELS", raising=False)
        self._patch.setenv("no_proxy", "127.0.0.1")
        self._set("HF_ASSETS_CACHE", str(self.home))
        self._set("HF_HUB_OFFLINE", False)
        self._point_at(self._server.server_port)
        hasty = SimpleNamespace(**vars(time) | {"sleep": lambda seconds: None})
        for retrying in ("file_download", "utils._http"):
            self._patch.setattr(f"huggingface_hub.{retrying}.time", hasty)
        close_session()
        return self

    def __exit__(self, *_):
        self.go_on.set()
        self._server.shutdown()
        self._server.server_close()
        close_session()

    def unplug(self):
        """From now on, requests go to a port that was ours and is closed."""
        with socket.create_server(("127.0.0.1", 0)) as closed:
            self._point_at(closed.getsockname()[1])

    def files(self):
        """What downloads have left, but for the hub's own records."""
        found = self.home.glob("swarmtrack/*/*/**/*")
        return [
            path.name for path in found if path.suffix in (".safetensors", ".onnx", ".incomplete")
        ]

    def _point_at(self, port):
        address = f"http://127.0.0.1:{port}"
        template = address + "/{repo_id}/resolve/{revision}/{filename}"
        self._patch.setenv("HF_ENDPOINT", address)
        self._patch.setattr(constants, "ENDPOINT", address)
        self._patch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", template)

    def _set(self, name, value):
        """For this process, which has read the variables already, and for those that it starts."""
        self._patch.setattr(constants, name, value)
        self._patch.setenv(name, str(value))


class _Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        hub = self.server.hub
        hub.enquiries.append((self.path, self.headers))
        facts = {"X-Repo-Commit": self.path.split("/")[-2], "X-Linked-Etag": FACTS["sha256"]}
        facts |= {"X-Linked-Size": len(CONTENT), "Location": f"/bytes{self.path}"}
        if (status := self._mishap() or 302) != "drop":
            self._start(status, facts | {"Content-Length": 0})

    def do_GET(self):
        hub = self.server.hub
        hub.requests.append((self.path.removeprefix("/bytes"), self.headers))
        mishap, body = self._mishap(), hub.body
        status = hub.status if mishap in (None, "drop") else mishap
        if status != 200:
            self._start(status, {"Content-Length": 0})
            return
        start = int(self.headers.get("Range", "0").removeprefix("bytes=").rstrip("-"))
        half = max(start, len(body) // 2)
        self._start(206 if start else 200, {"Content-Length": len(body) - start})
        try:
            self.wfile.write(body[start:half])
            hub.go_on.wait(60)
            if not (hub.cut_off or mishap):
                self.wfile.write(body[half:])
        except ConnectionError:  # the client has cancelled
            pass

    def _mishap(self):
        waiting = self.server.hub.mishaps[self.command]
        return waiting.pop(0) if waiting else None

    def _start(self, status, headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *_):
        pass
