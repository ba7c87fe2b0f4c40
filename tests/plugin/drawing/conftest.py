import pytest


@pytest.fixture
def until(suite):
    """Draw towards a loose target, which a clean record meets with 162 draws."""

    def until(*arguments, time="60s", risk=0.02, **options):
        target = f"--reliability-max-risk={risk}"
        return suite.record(f"--reliability-until={time}", target, *arguments, **options)

    suite.write(".*\n*.json\n*.xml\n*.log\n", ".gitignore")
    return until
