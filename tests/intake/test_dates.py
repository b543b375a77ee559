from datetime import date

import pytest

from allocation.findings import UnusableError
from allocation.intake.lists.dates import is_ambiguous, read_date


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-14", "2027/3/14", "20270314", "2027-03-14 00:00:00", "2027-03-14T09:30:00Z"),
        *("14.3.2027", "14. 03. 27", "14/03/2027", "3/14/27", "14-03-2027", "46460"),
        *("14 March 2027", "March 14th, 2027", "Sun, 14 Mar 2027", "14-Mar-27", "14. März 2027"),
        *("14 maart 2027", "14 de marzo de 2027"),
    ],
)
def test_a_day_is_read_as_people_write_it(text):
    assert read_date(text) == (date(2027, 3, 14),) * 2
    assert not is_ambiguous(text)


@pytest.mark.parametrize("text", ["February 2028", "2028-02", "2/2028"])
def test_a_month_spans_its_days(text):
    assert read_date(text) == (date(2028, 2, 1), date(2028, 2, 29))


@pytest.mark.parametrize("text", ["14 March", "30.2.2027", "soon", "2027", "13/13/27", "1.1.9999"])
def test_no_part_of_a_date_is_made_up(text):
    with pytest.raises(UnusableError, match="is not a date"):
        read_date(text)
