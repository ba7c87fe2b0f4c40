import pytest
from pytest_reliability.reporters.charts.plot import Plot, Scale, short, whole_ticks


def test_a_scale_is_linear_between_its_knots():
    scale = Scale((1, 5, 1005), (0, 20, 100))
    assert [scale(value) for value in (1, 3, 5, 505, 1005)] == [0, 10, 20, 60, 100]


@pytest.mark.parametrize(
    ("low", "high", "ticks"),
    [(0, 1.05, [0, 1]), (3, 3, [3]), (1, 19, [5, 10, 15]), (0, 7e6, [0, 2e6, 4e6, 6e6])],
)
def test_ticks_are_round_whole_numbers(low, high, ticks):
    assert whole_ticks(low, high) == ticks


def test_axis_labels_are_short():
    assert [short(n) for n in (0, 9999, 15_000, 2_500_000)] == ["0", "9,999", "15k", "2.5M"]


def test_larger_values_are_drawn_higher():
    plot = Plot(Scale((0, 10)), top=4)
    plot.box((2, 5), (0, 3), "bar")
    plot.curve([(0, 0), (10, 4)], "past")
    box, frame = plot.marks
    sides = [box.attributes[side] for side in ("x", "y", "width", "height")]
    assert sides == ["20.00%", "25.00%", "30.00%", "75.00%"]
    assert frame.children[0].attributes["points"] == "0.00,100.00 100.00,0.00"
