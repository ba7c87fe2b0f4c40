"""Keeping one comment on the pull request up to date. No failure here fails the job."""

import os
from pathlib import Path
from typing import Any

from ..git.remote import token
from ..text.terminal import show
from .api import Api, ApiError, DeniedError, persistently
from .job import PullRequest, digest, pull_request, run_url
from .runner import annotate, warn
from .trimming import COMMENT_BYTES, trimmed


def marker(*identity: str) -> str:
    """The hidden first line by which a job finds its own comment again."""
    return f"<!-- pytest-reliability comment {digest(*identity)} -->\n"


def run() -> None:
    """Write or update the comment that the report step prepared."""
    request = pull_request()
    assert request, "a comment is only prepared for a pull request"
    api, body = Api(os.environ["GITHUB_API_URL"], token()), _body()
    try:
        persistently(lambda: _publish(api, request, body))
    except DeniedError as error:
        annotate(
            "notice",
            f"No comment was written ({error}); the job summary has the report. A fork's token is "
            "read-only; elsewhere, give the job `pull-requests: write`.",
        )
    except ApiError as error:
        warn(f"No comment was written ({error}); the job summary has the report.")


def _body() -> str:
    text = Path(os.environ["RELIABILITY_COMMENT_PATH"]).read_text(encoding="utf-8")
    hidden_line, _, report = text.partition("\n")
    links = f"\n[Workflow run]({run_url()})"
    if url := os.environ.get("RELIABILITY_REPORT_URL"):
        links += f" | [Full report]({url})"
    room = COMMENT_BYTES - len(f"{hidden_line}\n{links}".encode())
    return f"{hidden_line}\n{trimmed(report, room)}{links}"


def _publish(api: Api, request: PullRequest, body: str) -> None:
    repository = f"/repos/{os.environ['GITHUB_REPOSITORY']}"
    if api.call("GET", f"{repository}/pulls/{request.number}")["head"]["sha"] != request.head:
        show("No comment was written: the pull request has a newer commit.")
        return
    thread, login = f"{repository}/issues/{request.number}/comments", _own_login(api)
    hidden_line = body.partition("\n")[0]
    if ours := next((c for c in api.items(thread) if _is_ours(c, hidden_line, login)), None):
        api.call("PATCH", f"{repository}/issues/comments/{int(ours['id'])}", {"body": body})
    else:
        api.call("POST", thread, {"body": body})
    show(f"{'Updated the' if ours else 'Wrote a'} comment on pull request {request.number}.")


def _own_login(api: Api) -> str:
    """Empty for an app's token, such as the workflow's own, which may not ask who it is."""
    try:
        return str(api.call("GET", "/user")["login"])
    except DeniedError:
        return ""


def _is_ours(comment: Any, hidden_line: str, login: str) -> bool:
    author = comment.get("user") or {}
    is_author = author.get("login") == login if login else author.get("type") == "Bot"
    return is_author and (comment.get("body") or "").startswith(hidden_line)
