import pytest

from pytest_reliability.plugin.marks import _id_in_link


@pytest.mark.parametrize(
    ("path", "defect"),
    [
        ("a/b/issues/34", "t.example/a/b#34"),
        ("a/b/issues/34#issuecomment-5", "t.example/a/b#34"),
        ("a/AB-1/-/issues/34/?x=1", "t.example/a/AB-1#34"),
        ("#/issues/34", "t.example#34"),
        ("browse/BUG-1?focusedCommentId=5#comment-5", "BUG-1"),
        ("issue/ENG-12/the-title", "ENG-12"),
        ("boards/AB?selectedIssue=BUG-1", "BUG-1"),
        ("AB-1/_workitems/edit/77/?view=edit", "77"),
        ("show_bug.cgi?id=12#c3", "12"),
        ("view.php?ticket=12", "view.php?ticket=12"),
    ],
)
def test_the_id_in_a_link(path, defect):
    assert _id_in_link(f"https://t.example/{path}") == defect


def test_sampled_cases_count_alike_in_the_plugin_and_its_junit_file(suite, cli):
    suite.write("""
        pytestmark = pytest.mark.sampled_inputs

        @pytest.mark.defect("SAMPLED")
        @pytest.mark.parametrize("n", range(10))
        def test_corpus(n): assert n > 2

        @pytest.mark.defect("WRITTEN")
        @pytest.mark.sampled_inputs(False)
        @pytest.mark.parametrize("n", range(10))
        def test_edges(n): assert n > 2
    """)
    ours = suite.record("--strict-markers", "-n2", "--junitxml=results.xml", plugins=["xdist"])
    for report in (ours, cli.json(suite.root / "results.xml")):
        assert {d["id"]: d["hits"] for d in report["defects"]} == {"SAMPLED": 3, "WRITTEN": 1}
        assert report["inputs"] == 11
