import pytest

from greenturtle_abm.errors import InputError
from greenturtle_abm.fielddata import Upload
from greenturtle_abm.fielddata.takes import read_takes


def read(text):
    return read_takes(Upload("caught.csv", text.encode()))


@pytest.mark.parametrize(
    "text",
    [
        "year,length,mortality\n2005,137.2,0.3\n2006,90,0.1\n",
        "Observer log\n\nDate;SCL (cm);Mortality (%)\n25/03/2005;137,2;30\n01/02/2006;90;10\n",
        "Year,Length (mm),Chance of dying\n2005,1372,30%\n2006,900,10%\nTotal,2272,\n",
    ],
)
def test_ordinary_records_read_alike(text):
    table = read(text).table
    assert table[["year", "length", "mortality"]].to_numpy().ravel() == pytest.approx([2005, 137.2, 0.3, 2006, 90, 0.1])


def test_an_unmeasured_turtle_still_counts():
    takes = read("year,length,fate\n2005,100,dead\n2005,0,Alive\n2006,80,\n")
    assert takes.table["length"].tolist() == [100, 90, 80]
    assert takes.table["mortality"].tolist() == [1, 0, 0.5]
    assert takes.table["complete"].tolist() == [True, False, False]
    assert len(takes.warnings) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,length\n2005,100\n", "no chance of dying"),
        ("year,length,mortality\n2005,100,30\n", "row 2, column `mortality`: found `30`"),
        ("year,length,mortality\n2005,1.37,0.3\n", "from 3 to 300 cm"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
