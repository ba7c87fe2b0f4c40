"""As much of GitHub as the action uses, on loopback: the comments API, and git over HTTP."""

import base64
import json
import re
import subprocess
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qs, urlsplit

from support.drivers import clean_environment

TOKEN = "t0ken-that-must-stay-secret"
BOT = {"login": "github-actions[bot]", "type": "Bot"}
PERSON = {"login": "someone", "type": "User"}
PAGE = 30


class MockGitHub(ThreadingHTTPServer):
    def __init__(self, repositories):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.repositories = repositories
        self.user, self.head, self.is_read_only = BOT, "head", False
        self.comments, self.requests = [], []
        self.faults = []
        """(method, status, headers), each answering one request. After a 504, it took effect."""
        Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def add_comment(self, body, user):
        self.comments.append({"id": len(self.comments) + 1, "body": body, "user": user})

    def answer(self, method, path, content):
        self.requests.append(f"{method} {path}")
        if self.faults and self.faults[0][0] == method:
            _, status, headers = self.faults.pop(0)
            if status == 504:
                self._act(method, path, content)
            return status, headers, {"message": f"Something about Bearer {TOKEN}"}
        return self._act(method, path, content)

    def _act(self, method, path, content):
        if (path == "/user" and self.user is BOT) or (method != "GET" and self.is_read_only):
            return 403, {}, {"message": "Resource not accessible by integration"}
        if method == "GET":
            return self._read(urlsplit(path))
        if len(content["body"]) > 65_536:
            return 422, {}, {"message": "Body is too long"}
        if (method, path) == ("POST", "/repos/acme/app/issues/7/comments"):
            self.add_comment(content["body"], self.user)
            return 201, {}, self.comments[-1]
        number = int(re.fullmatch(r"/repos/acme/app/issues/comments/(\d+)", path)[1])
        self.comments[number - 1]["body"] = content["body"]
        return 200, {}, self.comments[number - 1]

    def _read(self, url):
        if url.path == "/repos/acme/app/issues/7/comments":
            page = int(parse_qs(url.query)["page"][0])
            has_more = page * PAGE < len(self.comments)
            link = {"Link": f'<{self.url}{url.path}?page={page + 1}>; rel="next"'}
            return 200, link if has_more else {}, self.comments[(page - 1) * PAGE : page * PAGE]
        known = {"/user": self.user, "/repos/acme/app/pulls/7": {"head": {"sha": self.head}}}
        return 200, {}, known[url.path]


class _Handler(BaseHTTPRequestHandler):
    def _serve(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        kind, _, secret = self.headers.get("Authorization", "").partition(" ")
        if kind == "Basic":
            secret = base64.b64decode(secret).decode().partition(":")[2]
        if secret != TOKEN:
            self._send(401, {"WWW-Authenticate": 'Basic realm="mock"'}, b"")
        elif self.path.startswith("/api/"):
            request = self.command, self.path.removeprefix("/api"), json.loads(body or "null")
            status, headers, content = self.server.answer(*request)
            self._send(status, headers, json.dumps(content).encode())
        elif self.server.is_read_only and "receive-pack" in self.path:
            self._send(403, {"Content-Type": "text/plain"}, f"Denied to {TOKEN}".encode())
        else:
            self._serve_git(body)

    do_GET = do_POST = do_PATCH = _serve  # noqa: N815

    def _serve_git(self, body):
        url = urlsplit(self.path)
        environment = clean_environment(
            GIT_PROJECT_ROOT=str(self.server.repositories),
            GIT_HTTP_EXPORT_ALL="1",
            GIT_PROTOCOL=self.headers.get("Git-Protocol", ""),
            REMOTE_USER="job",
            REQUEST_METHOD=self.command,
            PATH_INFO=url.path,
            QUERY_STRING=url.query,
            CONTENT_TYPE=self.headers.get("Content-Type", ""),
            HTTP_CONTENT_ENCODING=self.headers.get("Content-Encoding", ""),
        )
        done = subprocess.run(
            ["git", "http-backend"], input=body, env=environment, capture_output=True
        )
        head, _, content = done.stdout.partition(b"\r\n\r\n")
        headers = dict(line.split(": ", 1) for line in head.decode().splitlines())
        self._send(int(headers.pop("Status", "200")[:3]), headers, content)

    def _send(self, status, headers, content):
        self.send_response(status)
        for name, value in {**headers, "Content-Length": len(content)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass
