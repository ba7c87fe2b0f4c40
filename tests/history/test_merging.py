import random
import shutil
from dataclasses import replace

import pytest
from support.scenarios import failure, listing_of, passes, run, settings, skip, statuses

from pytest_reliability import Outcome
from pytest_reliability.assessment.assess import assess
from pytest_reliability.history.store import History


def stored(path, *runs):
    with History.open(path) as history:
        for each in runs:
            history.add([each])
    return path


def merged(target, *others, judge=listing_of):
    with History.open(target) as history:
        for other in others:
            history.merge([other])
        assessment = judge(history.snapshot(), settings())
    examples = [defect.example for defect in assessment.defects]
    return assessment, [phase.runs for phase in assessment.phases], examples


def random_run(rng, token):
    results = []
    for number in rng.sample(range(20), rng.randint(0, 12)):
        fields = {"fresh_input": number % 7 == 0}
        results += rng.choice(
            [passes([number], **fields)] * 4
            + [[skip(number)], [failure(number, rng.choice("AB"), **fields)]]
            + [[failure(number, outcome=rng.choice([Outcome.FLAKY, Outcome.ERRORED]), **fields)]]
        )
    places = rng.choices(["a", "a", "b", "c"], k=2)
    results = [replace(each, suite=f"{rng.choice(places)}.test_app") for each in results]
    labels = {
        "phase": rng.choice(["", "", "p"]),
        "revision": rng.choice(["", "r1", "r2", "r3"]),
        "environment": rng.choice(["", "linux", "mac"]),
    }
    return run(results, **labels).with_source(token)


@pytest.mark.parametrize("seed", range(12))
def test_order_and_repetition_do_not_matter(tmp_path, seed):
    rng = random.Random(seed)
    pool = [random_run(rng, f"file {number}") for number in range(8)]
    parts = [tmp_path / f"{name}.db" for name in "abcd"]
    for _ in range(16):
        with History.open(rng.choice(parts)) as history:
            [added] = history.add([rng.choice(pool)])
            if rng.random() < 0.15:
                history.forget(added.run.id)
    parts = [stored(part) for part in parts]
    judge = assess if seed < 3 else listing_of
    expected = merged(tmp_path / "all.db", *parts, judge=judge)
    for trial in range(3):
        first, *rest = rng.sample(parts, 4) + rng.choices(parts, k=2)
        inner = shutil.copy(rest[0], tmp_path / f"inner{trial}.db")
        merged(inner, rest[1])
        start = shutil.copy(first, tmp_path / f"outer{trial}.db")
        assert merged(start, *rest[2:], inner, judge=judge) == expected


def test_shards_unite_into_one_phase(tmp_path):
    shards = [
        stored(tmp_path / f"{n}.db", run(passes(range(n, 30, 2)), revision="r", shard=f"{n + 1}/2"))
        for n in range(2)
    ]
    [phase] = merged(tmp_path / "all.db", *shards)[0].phases
    assert (phase.inputs, phase.passed) == (30, 30)


def test_a_pass_in_a_job_beside_it_does_not_make_a_failure_flaky(tmp_path):
    labels = {"revision": "r1", "environment": "linux"}
    red = stored(tmp_path / "red.db", run(failure(0, "A"), **labels))
    green = stored(tmp_path / "green.db", run(passes(1), **labels))
    assert statuses(merged(green, red)[0]) == {"A": "open"}


def test_a_forgotten_run_stays_forgotten_until_it_is_added_again(tmp_path):
    mistake = run(passes(5), phase="wrong").with_source("file")
    ours = stored(tmp_path / "ours.db", mistake)
    theirs = shutil.copy(ours, tmp_path / "theirs.db")
    with History.open(ours) as history:
        history.forget("wrong")
    assert merged(ours, theirs)[0].phases == merged(theirs, ours)[0].phases == ()
    stored(ours, replace(mistake, phase="right"))
    assert [phase.name for phase in merged(theirs, ours)[0].phases] == ["right"]


def test_merging_leaves_the_other_file_alone_and_may_name_itself(tmp_path):
    other = stored(tmp_path / "other.db", run(passes(5)))
    before = other.read_bytes()
    assert merged(tmp_path / "ours.db", other, tmp_path / "ours.db")[0].inputs == 5
    assert other.read_bytes() == before
