import io
import json

import pandas as pd
import pytest

from greenturtle_abm.dashboard.own_data import assess
from greenturtle_abm.fielddata import Upload


def test_the_page_and_the_command_agree_on_a_file_of_nesters_and_nests(cli, tmp_path):
    text = "year,nesters,nests\n" + "".join(f"{2000 + k},{50 + k * 7 % 11},{400 + k * 13 % 37}\n" for k in range(12))
    (tmp_path / "both.csv").write_text(text)
    options = ["--method=regression", "--clutch-frequency=4", "--take=longline-leatherback", "--json"]
    printed = json.loads(cli("viability", "both.csv", *options).stdout)["estimates"]["current_females"]["estimate"]

    analysis = {"command": "viability", "method": "regression", "clutch_frequency": 4, "take": "longline-leatherback"}
    files = assess(Upload("both.csv", text.encode()), {}, analysis, lambda *_: None)
    shown = pd.read_csv(io.StringIO(files["estimates.csv"]), index_col="quantity").loc["current_females", "estimate"]
    assert shown == pytest.approx(printed) == pytest.approx(3.06 * 420 / 4, rel=0.05)
