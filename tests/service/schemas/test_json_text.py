import pytest

from fmclp_service.schemas import BrokenJson, InvalidRequest, parse_json


@pytest.mark.parametrize(
    ("text", "pointer"),
    [
        (b'{"a": 1, "a": 2}', "/a"),
        (b'{"rows": [{"id": 1}, {"id": 2, "x": 1, "\\u0078": 1}]}', "/rows/1/x"),
        (b'[[{"a/b": {"c": 1}, "a/b": {"c": 1}}]]', "/0/0/a~1b"),
    ],
)
def test_a_repeated_key_is_refused_by_its_place(text, pointer):
    with pytest.raises(InvalidRequest) as refusal:
        parse_json(text)
    assert [fault.pointer for fault in refusal.value.faults] == [pointer]


def test_brackets_and_colons_in_text_are_text():
    assert parse_json(b'\xef\xbb\xbf{"a\\"": "' + b"[{:" * 40 + b'\\\\"}') == {'a"': "[{:" * 40 + "\\"}


def test_nesting_is_allowed_up_to_the_limit():
    assert parse_json(b"[" * 32 + b"]" * 32)
    with pytest.raises(BrokenJson, match="line 1, column 33"):
        parse_json(b"[" * 10**6)


@pytest.mark.parametrize(
    ("text", "place"),
    [(b'{"a": 1,\n "b" 2}', "line 2, column 6"), (b'\n"\xe9"', "line 2, column 2"), (b'"\\ud800"', "line 1")],
)
def test_broken_json_gives_line_and_column(text, place):
    with pytest.raises(BrokenJson, match=place):
        parse_json(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (b'{"a": 1,\n}', "line 1, column 8: JSON allows no trailing comma"),
        (b"[1, 2, ]", "line 1, column 6: JSON allows no trailing comma"),
        (b'{"a": 1, // one\n "b": 2}', "line 1, column 10: JSON allows no comments"),
        (b'/* towns */ {"a": 1}', "line 1, column 1: JSON allows no comments"),
        (b'{"a": 1}\n# end', "line 2, column 1: JSON allows no comments"),
        (b"{'a': 1}", "straight double quotes"),
        (b'{"a": True}', "in small letters"),
    ],
)
def test_habits_from_other_languages_are_named(text, expected):
    with pytest.raises(BrokenJson, match=expected):
        parse_json(text)
