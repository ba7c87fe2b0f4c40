"""Running in CI: the data branch and the GitHub Actions step."""
