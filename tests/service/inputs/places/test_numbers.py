import pytest

from tests.service.inputs.samples import notes_of, points_of, refusal, values_of, warnings_of


def demands(*cells, x="0", separator=";"):
    rows = [("x", "y", "demand"), *((f'"{x}"', "0", f'"{cell}"') for cell in cells)]
    return "\n".join(map(separator.join, rows))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234", "2.5"], [1.234, 2.5]),
        (["1.234", "2,5"], [1234, 2.5]),
        (["1,234", "2.5"], [1234, 2.5]),
        (["1,234", "0,125"], [1.234, 0.125]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["1,234.5", "12,34,567"], [1234.5, 1234567]),
        (["1\u00a0234,5", "1 234", "1'234"], [1234.5, 1234, 1234]),
        (["1234,567"], [1234.567]),
        (["1e3", "+.5", "１２", "−0"], [1000, 0.5, 12, 0]),
        (["$1,200.50", "$3"], [1200.5, 3]),
    ],
)
def test_the_column_tells_the_decimal_mark(cells, expected):
    assert values_of(demands(*cells), "demand") == expected


@pytest.mark.parametrize(
    ("cell", "x", "expected"),
    [("1.234", "0,5", 1234), ("1,234", "0,5", 1.234), ("1,234", "0.5", 1234), ("1.234", "0.5", 1.234)],
)
@pytest.mark.parametrize("separator", ";,")
def test_then_the_file_tells(cell, x, expected, separator):
    assert values_of(demands(cell, x=x, separator=separator), "demand") == [expected]


def test_evidence_from_another_column_is_named():
    assert 'read "1.234" and its like as thousands' in notes_of(demands("1.234", x="0,5"))


def test_an_ignored_column_is_evidence_but_an_id_is_not():
    assert values_of("x;y;demand;area\n0;0;1.234;2,5", "demand") == [1234]
    assert "may mean 1234" in refusal("id;x;y;demand\n479.01;0;0;1.234")


def test_an_ordinary_csv_has_decimal_points():
    assert values_of('x,y,demand,wards\n0,0,1.234,"1,2"', "demand") == [1.234]


@pytest.mark.parametrize(
    ("cell", "separator"), [("1.234", ";"), ("1.234", "\t"), ("1,234", ";"), ("1,234", ",")]
)
def test_what_stays_ambiguous_is_refused(cell, separator):
    message = refusal(demands("7", cell, separator=separator))
    assert f'row 3, column "demand": "{cell}" may mean 1234 or a decimal' in message
    assert f"({cell}0)" in message


def test_degrees_have_no_thousands():
    assert points_of("lat;lon;demand\n50,937;-6,960°;1.234") == [
        {"id": "1", "lat": 50.937, "lon": -6.96, "demand": 1234}
    ]
    assert "decimal degrees" in refusal("lat;lon\n50.937.500;6.9")


def test_two_decimal_marks_in_a_column_are_refused():
    assert 'row 3, column "demand": "2,5" and "1.5"' in refusal(demands("1.5", "2,5"))


@pytest.mark.parametrize(
    "cell",
    ["inf", "few", "1_000", "10²", "12%", "1 2", "1,23,4", "1.2.2020", "1\n2", "0x10"],
)
def test_what_is_no_number(cell):
    message = refusal(demands("1.5", cell))
    assert 'row 3, column "demand"' in message
    assert "is not a number" in message


def test_overflow_and_mixed_currencies_are_refused():
    assert "too large" in refusal(demands("1e999"))
    assert "not a number" in refusal(demands("$1", "€1"))


def test_a_decimal_among_larger_whole_numbers_is_a_doubt():
    assert "marks thousands" in warnings_of("x,y,demand\n0,0,365\n1,1,1.590")
    assert not warnings_of("x,y,demand\n0,0,1\n1,1,1.590")
