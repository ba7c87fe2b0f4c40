"""A draw runs as any test does, and leaves nothing behind."""


def test_each_draw_has_its_own_fixtures_and_instance_and_wider_ones_last(suite, until):
    suite.write("""
        import collections, gc, unittest, warnings
        counts = collections.Counter()
        @pytest.fixture(scope="session")
        def server(tmp_path_factory):
            counts["sessions"] += 1
            yield
            assert counts["sessions"] == 1 and counts["set up"] == counts["torn down"] > 50
            assert len(list(tmp_path_factory.getbasetemp().glob("*[0-9]"))) == 1
            gc.collect()
            assert sum(isinstance(each, pytest.Item) for each in gc.get_objects()) < 10
            open("ended.log", "w").close()
        @pytest.fixture
        def client(server):
            counts["set up"] += 1
            yield []
            counts["torn down"] += 1
        class TestPlain:
            def test_it(self, client, fresh_random, tmp_path, record_property):
                assert not client and not vars(self) and not list(tmp_path.iterdir())
                client.append(self), vars(self).update(used=1), (tmp_path / "file").touch()
                record_property("size", 1), print("noise"), warnings.warn("old")
        @pytest.mark.fresh_input
        class TestUnit(unittest.TestCase):
            def setUp(self): assert not hasattr(self, "used")
            def test_it(self): self.used = True
    """)
    report = until("-rA")
    assert (suite.last.status, report["verdict"]["status"]) == (0, "pass"), suite.last.out
    assert (suite.root / "ended.log").exists()
    assert suite.last.out.count("noise\n") == 1
    assert "2 passed, 1 warning in" in suite.last.out


def test_what_would_fail_a_test_fails_a_draw(suite, until):
    suite.write("""
        import collections, warnings
        calls = collections.Counter()
        def is_due(name):
            calls[name] += 1
            return calls[name] == 3
        @pytest.fixture
        def leaky():
            yield
            assert not is_due("teardown")
        def test_teardown(fresh_random, leaky): pass
        @pytest.mark.filterwarnings("error")
        def test_warning(fresh_random):
            if is_due("warning"): warnings.warn("old")
        def test_subtest(fresh_random, subtests):
            with subtests.test(): {}[1] if is_due("subtest") else None
        @pytest.mark.flaky(reruns=2)
        def test_retried(fresh_random): 1 / (not is_due("retried"))
    """)
    report = until(plugins=["rerunfailures"])
    assert [each["failures"] for each in report["drawing"]["tests"]] == [1] * 4
    assert (len(report["defects"]), report["flaky_tests"]) == (4, [])


def test_a_wider_fixture_that_fails_at_its_end_fails_the_run(suite, until):
    suite.write("""
        @pytest.fixture(scope="session")
        def server():
            yield
            raise OSError("it hung")
        def test_it(server, fresh_random): pass
    """)
    report = until()
    assert (suite.last.status, report["verdict"]["status"]) == (1, "fail")
    assert "ERROR at teardown of test_it" in suite.last.out
