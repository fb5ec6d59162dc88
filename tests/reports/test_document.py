import pandas as pd

from greenturtle_abm.reports.document import Report
from greenturtle_abm.reports.figures import panels, plain

HOSTILE = "<script>alert(1)</script>"


def test_a_users_text_stays_text_in_every_kind_of_block():
    figure, (axes,) = panels()
    axes.set_title(plain(r"$\nonsense$"))
    report = Report(HOSTILE).lead(HOSTILE).heading(HOSTILE).text(HOSTILE).bullets([HOSTILE]).warnings([f"`{HOSTILE}`"])
    page = report.table(pd.DataFrame({HOSTILE: [HOSTILE]}), HOSTILE).figure(figure, HOSTILE).html()
    assert "<script" not in page and page.count("&lt;script&gt;") == 12


def test_the_names_in_a_message_are_set_as_code():
    assert "give <code>--where a&lt;b</code>" in Report("").text("give `--where a<b`").html()
