"""A publisher's own site on loopback, which a browser caches as it would a real one."""

import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

THEME = "<!DOCTYPE html><link rel=stylesheet href=/theme.css><body>"
_TYPES = {"png": "image/png", "css": "text/css", "svg": "image/svg+xml", ".js": "text/javascript"}


class Publisher(ThreadingHTTPServer):
    """Serves `page` at /, a blank page under /go/, and `files`, which may be cached for a year.

    A script may be cached for five minutes.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/"
        self.page, self.headers = "", {}
        self.files = {"theme.css": b"body{margin:0}"}

    def overwrite(self, name, content):
        self.files[name] = content
        return self.url + name

    def upload_to_wordpress(self, name, content):
        """A name that is taken gets the first free number, just before its extension."""
        free, number = name, 0
        while free in self.files:
            number += 1
            free = re.sub(r"(?=\.\w+$)", f"-{number}", name)
        return self.overwrite(free, content)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site, name = self.server, unquote(urlsplit(self.path).path[1:])
        is_page = not name or name.startswith("go/")
        seconds = 300 if name.endswith(".js") else 31536000
        self.send_response(200 if is_page or name in site.files else 404)
        self.send_header("Content-Type", _TYPES.get(name[-3:], "text/html"))
        self.send_header("Cache-Control", "no-store" if is_page else f"max-age={seconds}")
        for header in site.headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(site.files.get(name, b"") if name else (THEME + site.page).encode())

    def log_message(self, *_):
        pass


@contextmanager
def publisher():
    with Publisher() as site:
        threading.Thread(target=site.serve_forever, args=[0.02], daemon=True).start()
        yield site
        site.shutdown()
