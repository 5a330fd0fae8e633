import pytest

from fmclp_service.outputs.report import wording


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0%"), (1e-6, "<0.1%"), (0.6084, "60.8%"), (0.99999, ">99.9%"), (1, "100%")]
)
def test_a_share_is_never_rounded_to_all_or_nothing(share, text):
    assert wording.percent(share) == text


@pytest.mark.parametrize(("share", "text"), [(0, "0%"), (1e-9, "0.01%"), (0.07, "7.00%"), (0.01231, "1.24%")])
def test_a_guarantee_is_rounded_up(share, text):
    assert wording.percent_at_most(share) == text


@pytest.mark.parametrize(
    ("number", "text"),
    [
        ((5000, 5000, 5000), "5,000"),
        ((0.1 + 0.2, 2, 1e12), "2 (0.3 to 1,000,000,000,000)"),
        ((80, 95, 105, 130), "95 to 105 (80 to 130)"),
    ],
)
def test_an_estimate_in_words(number, text):
    assert wording.estimate(number) == text


def test_a_shortened_id_keeps_both_ends():
    assert wording.shorten("warehouse-north-0042", 11) == "wareh…-0042"
