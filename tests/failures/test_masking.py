from base64 import b64encode, urlsafe_b64encode
from urllib.parse import quote, quote_plus

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pytest_reliability.failures.masking import Masker

SECRET = "made up/Zq7+é&'x>>>?0123456789-Lm4Rt"
mask = Masker({"SHOP_API_KEY": SECRET})


@pytest.mark.parametrize(
    "name", ["GITHUB_TOKEN", "db_password", "PGPASSWORD", "MYSQL_PWD", "STRIPE_KEY", "SENTRY_DSN"]
)
def test_variables_named_like_secrets(name):
    assert Masker({name: "tangerine\n"})("got tangerine!") == "got ***!"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("PWD", "/home/shop"),
        ("OLDPWD", "/home/shop"),
        ("SSH_AUTH_SOCK", "/tmp/agent"),
        ("GIT_AUTHOR_NAME", "builder"),
        ("TOKEN_FILE", "/run/token"),
        ("TOKENIZERS_PARALLELISM", "threads"),
        ("KEYBOARD", "dvorak"),
        ("USE_TOKEN", "1"),
        ("USE_SECRET", "true"),
        ("POSTGRES_PASSWORD", "postgres"),
        ("EMPTY_SECRET", ""),
    ],
)
def test_other_variables_and_trivial_values(name, value):
    assert Masker({name: value})(f"in {value}.") == f"in {value}."


@pytest.mark.parametrize(
    "spelling",
    [
        SECRET,
        repr(SECRET.encode())[2:-1],
        quote(SECRET),
        quote_plus(SECRET),
        b64encode(SECRET.encode()).decode(),
        urlsafe_b64encode(SECRET.encode()).decode(),
    ],
)
def test_encoded_values(spelling):
    assert mask(f"<{spelling}>") == "<***>"


@pytest.mark.parametrize("user", ["a", "ab", "abc"])
def test_a_value_inside_a_longer_base64_text(user):
    masked = mask(b64encode(f"{user}:{SECRET}".encode()).decode())
    assert "***" in masked
    assert len(masked) < 14


def test_a_value_that_pytest_shortened():
    secret = "Zq7w0123456789abcdefghijklmnopqrstuvwxyzLm4Rt"
    with pytest.raises(AssertionError) as failure:
        assert secret + "" == "other"
    masked = Masker({"SHOP_TOKEN": secret})(str(failure.value))
    assert "Zq7w" not in masked
    assert "m4Rt" not in masked
    assert mask(f"'{SECRET[:12]}...{SECRET[-13:]}' == ...") == "'***...***' == ..."


@pytest.mark.parametrize(
    "token",
    [
        "ghp_" + "a1" * 18,
        "github_pat_" + "a1_" * 20,
        "glpat-" + "a1" * 10,
        "xoxb-" + "12-" * 8 + "a",
        "AKIA" + "A1" * 8,
        "sk_live_" + "a1" * 12,
        "sk-proj-" + "a1" * 20,
        ".".join(["eyJ" + "a1" * 8] * 3),
    ],
)
def test_well_known_tokens(token):
    assert mask(f"sent '{token}'") == "sent '***'"


@pytest.mark.parametrize("line_break", ["\n", "\\n", "\nE   "])
@pytest.mark.parametrize("ending", ["-----END RSA PRIVATE KEY-----", "' is invalid"])
def test_private_keys(line_break, ending):
    begin = "-----BEGIN RSA PRIVATE KEY-----"
    masked = mask(line_break.join([begin, "QUJD" * 16, "QUJD" * 16]) + ending)
    assert masked == f"{begin}***{ending}"


@pytest.mark.parametrize(
    "template",
    [
        "postgres://shop:{}@db:5432/shop",
        "redis://:{}@cache",
        "Authorization: Basic {}",
        "{{'authorization': 'Bearer {}'}}",
        "X-Api-Key: {}",
        "GET /login?password={}&next=/",
        "Server=db;Password={};",
        "password = '{}'",
        'connect(client_secret="{}")',
        '{{"access_token": "{}"}}',
        "['login', '--password', '{}']",
    ],
)
def test_labelled_secrets(template):
    assert mask(template.format("hunter2hunter2")) == template.format("***")


def test_a_password_of_letters_alone():
    assert mask("host=db password=tangerine user=shop") == "host=db password=*** user=shop"


@pytest.mark.parametrize(
    "text",
    [
        "token = next(tokens)",
        "token = 'NUMBER'",
        "token = Token(type=1, string='x')",
        "SyntaxError: unexpected token: '}'",
        "def login(password: str, secret=None):",
        "connect(password=given, api_key=self.key)",
        "password = settings2['password']",
        "assert password == 'x'",
        "tests/test_password.py:12: in test_token",
        "authorization = request.headers.get(name)",
        "http://localhost:8000/users/a@example.com",
        "PWD=/home/runner/work/shop2",
        "task-" + "a1" * 16,
    ],
)
def test_ordinary_traces_are_left_alone(text):
    assert mask(text) == text


PIECES = [
    *(SECRET, SECRET[:9], SECRET[-9:], "...", "***", " ", "\n", "'", '"', "=", ": ", "@", "a", "1"),
    *("password", "token", "://", "Authorization", "Bearer ", "hunter2hunter2", "--password "),
    *("ghp_" + "a1" * 18, "-----BEGIN PRIVATE KEY-----", "-----END"),
]


@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_masking_twice_changes_nothing(text):
    masked = mask(text)
    assert SECRET not in masked
    assert mask(masked) == masked
