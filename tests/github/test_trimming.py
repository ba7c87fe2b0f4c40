from pytest_reliability.github.trimming import after_first_section, trimmed

ROWS = "".join(f"| \N{SNOWMAN} {number} |\n" for number in range(5))
REPORT = f"""\
## Verdict

- one
- two

### Table

| name |
| :-- |
{ROWS}
<details>
<summary>Folded</summary>

````
# no heading
```
- no item
- no item
````

| name |
| :-- |
{ROWS}
</details>

### End

{"Words. " * 20}
"""


def test_every_cut_fits_and_is_well_formed():
    size, endings = len(REPORT.encode()), set()
    for limit in range(80, size):
        cut = trimmed(REPORT, limit)
        assert len(cut.encode()) <= limit
        assert cut.count("<details>") == cut.count("</details>")
        assert cut.count("````") in (0, 2)
        kept = cut.partition("\n*Cut to fit")[0].removesuffix("\n</details>\n")
        assert REPORT.startswith(kept)
        endings.add(kept.strip().splitlines()[-1])
    assert endings == {"- one", "- two", *ROWS.splitlines(), "</details>"}
    assert trimmed(REPORT, size) == REPORT


def test_an_insertion_follows_the_first_section():
    assert "- two\n\nAdded\n\n### Table" in after_first_section(REPORT, "Added\n")
    assert after_first_section("## Only\n", "Added\n") == "## Only\n\nAdded\n\n"
