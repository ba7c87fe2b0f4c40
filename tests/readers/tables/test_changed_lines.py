import pytest

from pytest_reliability.errors import InputError
from pytest_reliability.readers.discovery.paths import read_paths
from pytest_reliability.runs.changes import NO_CHANGE, UNKNOWN_SIZE, Change
from pytest_reliability.settings.values import ReadOptions

RESULTS = "phase,test,outcome,changed_lines\n"


@pytest.mark.parametrize(
    "table",
    [
        RESULTS + 'a,t,pass,0\nb,t,pass,\nb,u,pass,"1,200"\nb,v,pass,1200.0\nc,t,pass,',
        "phase,inputs,defect,hits,Lines changed\n,,,,lines\na,9,,,0\nb,8,A,1,1200\nc,7,,,-",
        "inputs,new_defects,Changed lines\n9,1,0\n8,1,1200\n7,1,",
    ],
)
def test_each_kind_of_table_gives_one_size_for_each_phase(read_table, table):
    changes = [run.stated_change for run in read_table(table)]
    assert changes == [NO_CHANGE, Change(1200), UNKNOWN_SIZE]


def test_a_table_without_the_column_states_nothing(read_table):
    assert read_table("phase,test,outcome\na,t,pass")[0].stated_change is None


@pytest.mark.parametrize(
    ("cell", "complaint"),
    [("6", "is 6, but 5 in an earlier row"), *((bad, "not a whole") for bad in ("-3", "2.5", "x"))],
)
def test_a_bad_or_conflicting_size_is_refused(read_table, cell, complaint):
    with pytest.raises(InputError, match=f"line 3.*{complaint}"):
        read_table(f"{RESULTS}a,t,pass,5\na,u,pass,{cell}")


def test_files_must_agree_on_a_phase_and_united_phases_add_up(write):
    first = write("a.csv", f"{RESULTS}a,t,pass,5\nb,t,pass,7\nc,t,pass,")
    (united,) = read_paths([first], ReadOptions(), phase="all")
    assert united.stated_change == Change(12, has_unknown_part=True)
    with pytest.raises(InputError, match=r"6 changed lines, but a\.csv gives it 5"):
        read_paths([first, write("b.csv", f"{RESULTS}a,u,pass,6")], ReadOptions())
    counts = [write(f"{n}.csv", f"phase,inputs,new_defects,changed_lines\na,9,1,{n}") for n in "12"]
    with pytest.raises(InputError, match="other changed lines"):
        read_paths(counts, ReadOptions())
