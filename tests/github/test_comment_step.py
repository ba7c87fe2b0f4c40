import pytest
from support.github_mock import BOT, PERSON, TOKEN
from support.github_runner import ACTION

from pytest_reliability.github import api
from pytest_reliability.github.comment_step import marker

[STEP] = (step for step in ACTION["runs"]["steps"] if step["name"].startswith("Comment"))
OURS = marker("branch", "job")


@pytest.fixture
def comment(project, github, waits):
    def comment(**inputs):
        project.write(f"{OURS}New report\n", "comment.md")
        step = STEP | {"if": "", "env": STEP["env"] | {"RELIABILITY_COMMENT_PATH": "comment.md"}}
        return project.job(event="pull_request", **inputs).run([step])

    return comment


def test_gives_up_on_a_server_that_stays_down(comment, github, waits):
    github.faults = [("GET", 503, {})] * 100
    job = comment()
    assert (job.failed, waits, len(github.requests)) == ([], [1, 2, 4, 8], api.MOST_ATTEMPTS)
    assert "status 503" in job.commands("warning")[0]


@pytest.mark.parametrize(
    ("status", "headers", "expected"),
    [
        (403, {"Retry-After": "50"}, [50, 50]),
        (429, {}, [60, 60]),
        (403, {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": "99999999999"}, []),
    ],
)
def test_waits_for_a_rate_limit_only_so_long(comment, github, waits, status, headers, expected):
    github.faults = [("POST", status, headers)] * 100
    job = comment()
    assert (job.failed, waits) == ([], expected)
    assert "a rate limit" in job.commands("warning")[0]


def test_a_post_that_timed_out_but_worked_is_not_repeated(comment, github):
    github.faults = [("POST", 504, {})]
    comment()
    assert len(github.comments) == 1


def test_a_persons_token_edits_only_that_persons_comment(comment, github):
    github.user = PERSON
    for author in (BOT, None, PERSON):
        github.add_comment(f"{OURS}Old report", author)
    comment()
    assert ["New" in each["body"] for each in github.comments] == [False, False, True]


def test_leaves_another_jobs_comment_alone(comment, github):
    github.add_comment(f"{marker('branch', 'other job')}Not ready", BOT)
    comment()
    assert ["New" in each["body"] for each in github.comments] == [False, True]


def test_an_outdated_build_does_not_comment(comment, github):
    github.head = "newer"
    assert "newer commit" in comment().log
    assert not github.comments


def test_a_wrong_token_is_not_retried(comment, waits):
    assert "status 401" in comment(token="expired").commands("warning")[0]
    assert not waits


def test_a_malformed_token_is_not_quoted(comment):
    assert "no token has" in comment(token=f"{TOKEN}\nmore").commands("error")[0]
