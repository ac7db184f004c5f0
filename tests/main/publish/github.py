"""A stand-in for GitHub's API on the loopback address, for one pull request.

It checks each request against GitHub's OpenAPI description and the limits that GitHub
documents in words. It prints its port, then answers each line on standard input with
all that it has seen (`outdate` first outdates every comment), and ends when standard
input does.
"""

# The test installs these packages for itself.
# mypy: disable-error-code="import-not-found, import-untyped"

import json
import re
import socket
import ssl
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

import jsonschema
import trustme

Json = Any
Answer = tuple[int, Json, dict[str, str]]

# openapi, repository, base, head, token, authority, faults, too_large, unlisted
SETTINGS: Json = json.loads(sys.argv[1])
STATE: Json = {"requests": [], "tunnels": 0, "check_runs": [], "comments": []}
OPERATIONS: Json = json.loads(Path(SETTINGS["openapi"]).read_bytes())["paths"]
# Enterprise Server has such a prefix.
PREFIX = "/api/v3/repos/acme/shop/"


class Invalid(Exception):
    """A request that GitHub answers with 422."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise Invalid(message)


def git(*args: str) -> str:
    command = ["git", "--literal-pathspecs", "-C", SETTINGS["repository"], *args]
    return subprocess.check_output(command).decode(errors="replace")


def pull_request_patches() -> dict[str, str]:
    diff = ["diff", "--no-color", "-U3", f"{SETTINGS['base']}...{SETTINGS['head']}"]
    names = git(*diff, "--name-only", "-z").split("\0")[:-1]
    return {n: "@@" + git(*diff, "--", n).partition("\n@@")[2] for n in names}


PATCHES = pull_request_patches()
LINES = {
    name: git("show", f"{SETTINGS['head']}:{name}").removesuffix("\n").split("\n")
    for name in git("ls-tree", "-rz", "--name-only", SETTINGS["head"]).split("\0")[:-1]
}


def forbid_unknown_fields(schema: Json) -> Json:
    """GitHub ignores a misspelt field, which a test must not."""
    for inner in schema.get("properties", {}).values():
        forbid_unknown_fields(inner)
    if "items" in schema:
        forbid_unknown_fields(schema["items"])
    if "properties" in schema:
        schema["additionalProperties"] = False
    return schema


def validate(method: str, template: str, body: Json) -> None:
    operation = OPERATIONS["/repos/{owner}/{repo}/" + template][method]
    schema = operation["requestBody"]["content"]["application/json"]["schema"]
    for error in jsonschema.Draft4Validator(forbid_unknown_fields(schema)).iter_errors(
        body
    ):
        raise Invalid(error.message[-200:])


def update_check_run(run: Json, body: Json) -> None:
    require(body.get("status") != "completed" or "conclusion" in body, "no conclusion")
    annotations = body["output"].get("annotations", [])
    for note in annotations:
        first, last = note["start_line"], note["end_line"]
        require(1 <= first <= last <= len(LINES.get(note["path"], [])), "no such lines")
        require(0 < len(note["message"].encode()) <= 64_000, "message size")
        require(len(note["title"]) <= 255, "title size")
        if "start_column" in note or "end_column" in note:
            require(first == last, "columns on several lines")
            require(1 <= note["start_column"] <= note["end_column"], "no such columns")
    run.update(body, annotations=run["annotations"] + annotations)


def create_review(body: Json) -> None:
    require(body["commit_id"] == SETTINGS["head"], "not the head commit")
    require(body["event"] == "COMMENT" and body["body"], "the review would be pending")
    require(len(body["comments"]) <= 30, "too many comments")
    for comment in body["comments"]:
        require(comment["path"] not in SETTINGS["too_large"], "Path diff too large")
        last = comment["line"]
        first = comment.get("start_line", last)
        require(("start_line" in comment) == (first < last), "start_line must be less")
        require(len(comment["body"]) <= 65_536, "body size")
        headers = re.findall(
            r"(?m)^@@ \S+ \+(\d+)(?:,(\d+))? @@", PATCHES.get(comment["path"], "")
        )
        hunks = [
            range(int(start), int(start) + int(size or 1)) for start, size in headers
        ]
        require(
            any(first in h and last in h for h in hunks), "must be part of the diff"
        )
    STATE["comments"] += body["comments"]


def outdate_comments() -> None:
    """As after a push that rewrites their lines."""
    for comment in STATE["comments"]:
        comment.update(original_line=comment["line"], line=None)


def changed_files() -> list[Json]:
    return [
        {"filename": name} | ({} if name in SETTINGS["too_large"] else {"patch": patch})
        for name, patch in PATCHES.items()
        if not SETTINGS["unlisted"]
    ]


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    # Kept for each connection, so that the runs of one test need not wait for each other.
    last_write = 0.0

    def setup(self) -> None:
        tls_handshake = b"\x16"
        if self.request.recv(1, socket.MSG_PEEK) == tls_handshake:
            self.request = TLS.wrap_socket(self.request, server_side=True)
        super().setup()

    def do_CONNECT(self) -> None:
        """Plays a proxy whose every tunnel ends at this same server."""
        STATE["tunnels"] += 1
        self.send_response(200)
        self.end_headers()
        self.setup()
        self.close_connection = False

    def do_GET(self) -> None:
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        faults = [f for f in SETTINGS["faults"] if f["on"] in self.requestline]
        fault = faults[0] if faults else {}
        if not fault or fault.get("carried_out"):
            status, body, headers = self.answer(json.loads(sent or "null"))
        if fault:
            SETTINGS["faults"].remove(fault)
            status, headers = fault["status"], fault.get("headers", {})
            body = fault.get("body", {"message": fault.get("message", "Fault")})
        record = {"method": self.command, "status": status, "time": time.time()}
        STATE["requests"].append(record)
        if status == 0:
            self.close_connection = True
            return
        data = json.dumps(body).encode()
        self.send_response(status)
        for name, value in (headers | {"Content-Length": str(len(data))}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(data)

    do_POST = do_PATCH = do_GET

    def answer(self, body: Json) -> Answer:
        if self.headers["Authorization"] != f"Bearer {SETTINGS['token']}":
            return 401, {"message": "Bad credentials"}, {}
        try:
            require(self.headers["User-Agent"], "no User-Agent")
            require(self.headers["Accept"] == "application/vnd.github+json", "Accept")
            require(self.headers["X-GitHub-Api-Version"] == "2022-11-28", "version")
            if self.command != "GET":
                require(time.time() - self.last_write >= 1, "was submitted too quickly")
                self.last_write = time.time()
            return self.route(body)
        except Invalid as error:
            return 422, {"message": "Validation Failed", "errors": [str(error)]}, {}

    def route(self, body: Json) -> Answer:
        runs = STATE["check_runs"]
        match self.command, urlsplit(self.path).path.removeprefix(PREFIX).split("/"):
            case "POST", ["check-runs"]:
                validate("post", "check-runs", body)
                run: Json = {"id": len(runs), "annotations": []}
                update_check_run(run, body)
                runs.append(run)
                return 201, {"id": run["id"]}, {}
            case "PATCH", ["check-runs", number]:
                validate("patch", "check-runs/{check_run_id}", body)
                update_check_run(runs[int(number)], body)
                return 200, {"id": int(number)}, {}
            case "GET", ["check-runs", number]:
                count = len(runs[int(number)]["annotations"])
                return 200, {"output": {"annotations_count": count}}, {}
            case "POST", ["pulls", "7", "reviews"]:
                validate("post", "pulls/{pull_number}/reviews", body)
                create_review(body)
                return 200, {"id": 1}, {}
            case "GET", ["pulls", "7", "comments"]:
                return self.page(STATE["comments"])
            case "GET", ["pulls", "7", "files"]:
                return self.page(changed_files())
        return 404, {"message": "Not Found"}, {}

    def page(self, items: list[Json]) -> Answer:
        url = urlsplit(self.path)
        query = {name: int(values[0]) for name, values in parse_qs(url.query).items()}
        size, number = min(query.get("per_page", 30), 100), query.get("page", 1)
        link = f"<http://{self.headers['Host']}{url.path}?per_page={size}&page="
        links = [f'{link}1>; rel="first"']
        if number * size < len(items):
            links.append(f'{link}{number + 1}>; rel="next"')
        return 200, items[(number - 1) * size :][:size], {"Link": ", ".join(links)}

    def log_message(self, format: str, *args: object) -> None:
        """Keeps quiet: the tests read STATE."""


class Server(ThreadingHTTPServer):
    def handle_error(self, request: Any, client_address: Any) -> None:
        # One test has the client refuse the certificate.
        if not isinstance(sys.exc_info()[1], OSError):
            super().handle_error(request, client_address)


def tls_context() -> ssl.SSLContext:
    authority = trustme.CA()
    authority.cert_pem.write_to_path(SETTINGS["authority"])
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    return context


TLS = tls_context()

if __name__ == "__main__":
    server = Server(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    print(server.server_port, flush=True)
    for order in sys.stdin:
        if order.strip() == "outdate":
            outdate_comments()
        print(json.dumps(STATE), flush=True)
