import pytest

from fmclp_service.outputs.account import wording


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


@pytest.mark.parametrize(
    ("plans", "texts"),
    [
        pytest.param([80, 95.25], ["80.00", "95.25"], id="as many places as the figures have"),
        pytest.param([442_562.4, 0.004], ["442,562", "0.004"], id="no fractions of large figures"),
        pytest.param([442_562.4, 442_562.25], ["442,562.4", "442,562.2"], id="plans stay apart"),
        pytest.param([1 / 3], ["0.33333"], id="digits that do not end"),
    ],
)
def test_demands_have_the_places_that_they_need(plans, texts):
    write = wording.DemandFormat.of((1e6,), [(demand,) for demand in plans])
    assert list(map(write, plans)) == texts
