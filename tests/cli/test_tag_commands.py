import json

import pandas as pd
import pytest

from validation.tag_studies import hof_m_array, nesting_log

LOG = nesting_log(0, females=120, seasons=7, periods=[5, 5, 4, 0, 5, 5, 5])
QUICK = ("--no-compare", "--bootstrap", 0)


def answer(cli, *arguments):
    done = cli(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture
def log(tmp_path):
    LOG.to_csv(tmp_path / "log.csv", index=False)
    return "log.csv"


def test_the_default_is_the_constant_model_with_groups_pooled(greenturtle, field_data):
    found = answer(greenturtle, "recapture", field_data / "dipper.inp")
    assert found["estimates"]["survival"]["estimate"] == pytest.approx(0.560243, abs=1e-6)
    assert found["estimates"]["detection"]["estimate"] == pytest.approx(0.902584, abs=1e-6)
    assert -2 * found["log_likelihood"] == pytest.approx(666.8377, abs=1e-3)
    assert found["warnings"] == [] and found["models"][0]["model"] == "survival(.) detection(.)"


def test_rates_by_time_are_named_in_the_json(cli, field_data):
    options = "--model", "pradel", "--survival", "time", "--detection", "time"
    estimates = answer(cli, "recapture", field_data / "voles.inp", *options, *QUICK)["estimates"]
    assert estimates["seniority_3"]["estimate"] == pytest.approx(0.7052, abs=1e-4)
    assert estimates["seniority_2"]["estimate"] is None


def test_an_m_array_file_with_and_without_its_year_of_no_effort(cli, tmp_path):
    hof = hof_m_array()
    table = pd.DataFrame(hof.recaptured, columns=hof.occasions[1:])
    starts = pd.DataFrame({"year": hof.occasions[:-1], "released": hof.released})
    starts.join(table).to_csv(tmp_path / "m.csv", index=False)
    left_in, fixed = (answer(cli, "recapture", "m.csv", *QUICK, *more) for more in ((), ("--no-effort", 2007)))
    assert -2 * left_in["log_likelihood"] == pytest.approx(1096.732, abs=0.01)
    assert "--no-effort 2007" in left_in["warnings"][0]
    assert fixed["log_likelihood"] > left_in["log_likelihood"] + 5
    assert "no row of releases for its last" in cli("recapture", "m.csv", "--model", "popan").stderr


def resaved(folder):
    """The log as people save it."""
    dates = pd.to_datetime(LOG["date"])
    spanish = pd.DataFrame({"Marca": LOG["tag"].str.lower() + " ", "Fecha": dates.dt.strftime("%d/%m/%Y")})
    spanish.sample(frac=1, random_state=0).to_csv(folder / "spanish.csv", sep=";", index=False, encoding="cp1252")
    LOG.assign(date=dates.dt.strftime("%m/%d/%Y")).to_csv(folder / "us.txt", sep="\t", index=False, encoding="utf-16")
    twice = pd.concat([LOG, LOG.head(20)]).to_csv(index=False, lineterminator="\r\n")
    (folder / "titled.csv").write_bytes(f"Night patrol,\r\n,\r\n{twice},\r\n".encode("utf-8-sig"))
    LOG.assign(date=dates).to_excel(folder / "book.xlsx", index=False)
    return "spanish.csv", "us.txt", "titled.csv", "book.xlsx"


@pytest.mark.parametrize(
    "command", [("recapture", *QUICK), ("recapture", "--model", "robust", *QUICK), ("indicators",)]
)
def test_a_log_saved_again_gives_the_same_answer(cli, log, tmp_path, command):
    def numbers(file):
        estimates = answer(cli, command[0], file, *command[1:])["estimates"]
        return {(name, key): value for name, each in estimates.items() for key, value in each.items() if value}

    clean = numbers(log)
    for file in resaved(tmp_path):
        assert numbers(file) == pytest.approx(clean, rel=1e-5, abs=1e-6), file


def test_an_absent_year_is_a_gap_without_effort(cli, log):
    found = answer(cli, "recapture", log, "--detection", "time", *QUICK)
    assert [row["occasion"] for row in found["m_array"]] == [str(year) for year in range(2001, 2007)]
    assert "detection_2005" in found["estimates"] and "detection_2004" not in found["estimates"]
    assert "no record in 2004" in found["warnings"][0]


@pytest.mark.parametrize("model", ["cjs", "robust"])
def test_the_written_histories_give_the_same_fit(cli, log, model):
    from_log = answer(cli, "recapture", log, "--model", model, "--write-inp", "h.inp", *QUICK)
    from_inp = answer(cli, "recapture", "h.inp", "--model", model, *QUICK)
    assert from_inp["log_likelihood"] == pytest.approx(from_log["log_likelihood"])


def test_writing_histories_loses_nothing(cli, log, tmp_path):
    (tmp_path / "mine.inp").write_text("101 1;")
    assert "exists already" in cli("recapture", log, "--write-inp", "mine.inp").stderr
    assert "is being read" in cli("recapture", log, "--write-inp", log, "--overwrite").stderr
    assert (tmp_path / "mine.inp").read_text() == "101 1;" and pd.read_csv(tmp_path / log).equals(LOG)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1000 5;\n0100 4;\n0010 3;\n0001 2;", "no recaptures"),
        ("1 12;", "only one occasion"),
        ("1010 5;\n011 4;\n1100 3;", "011"),
    ],
)
def test_histories_that_give_no_number_exit_with_one_message(cli, tmp_path, content, message):
    (tmp_path / "bad.inp").write_text(content)
    done = cli("recapture", "bad.inp", "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr and "bad.inp" in done.stderr and done.stderr.count("\n") == 1


def test_the_folder_has_the_tables_and_a_report_in_which_text_stays_text(cli, tmp_path):
    names = ["=1+1", "<b>$x$</b>"]
    LOG.assign(site=[names[int(tag[1:]) % 2] for tag in LOG["tag"]]).to_csv(tmp_path / "log.csv", index=False)
    options = "--group-column", "site", "--survival", "group*time", "--bootstrap", 20, "--out", "out"
    done = cli("recapture", "log.csv", *options)
    assert done.returncode == 0 and "Apparent survival averages" in done.stdout
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("The m-array", "What the data cannot tell", "Candidate models"))
    assert "<b>$x$" not in page and "&lt;b&gt;$x$" in page
    assert "'=1+1" in pd.read_csv(tmp_path / "out" / "parameters.csv")["group"].tolist()


def test_indicators_writes_its_folder_and_records_the_list_of_nights(cli, log, tmp_path):
    LOG[["date"]].drop_duplicates().to_csv(tmp_path / "nights.csv", index=False)
    done = cli("indicators", log, "--nights", "nights.csv", "--out", "out")
    assert done.returncode == 0 and "taken from the list of nights" in done.stdout
    assert pd.read_csv(tmp_path / "out" / "years.csv")["females_seen"].sum() == len(
        LOG.assign(date=LOG["date"].str[:4]).drop_duplicates()
    )
    assert "By season" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert json.loads((tmp_path / "out" / "run.json").read_text())["settings"]["nights"]["file"] == "nights.csv"


def test_a_log_without_dates_is_not_said_to_be_corrected(cli, tmp_path):
    years = LOG.assign(year=LOG["date"].str[:4]).drop(columns="date").drop_duplicates()
    years.to_csv(tmp_path / "years.csv", index=False)
    seen = years.groupby("year")["tag"].nunique()
    assert answer(cli, "indicators", "years.csv")["conclusion"][0] == (
        f"As counted, a season had from {seen.min()} to {seen.max()} nesters, and {seen.mean():.0f} on average."
    )


def test_a_better_model_is_said_to_be_better_in_the_score_that_ranked_it(cli, tmp_path):
    (tmp_path / "swings.inp").write_text("10101 200;\n10100 100;\n10000 100;\n11101 10;\n10111 10;\n00101 80;")
    found = answer(cli, "recapture", "swings.inp", "--c-hat", 2, "--bootstrap", 0)
    (chosen,) = (row for row in found["models"] if row["note"] == "chosen")
    assert any(f"by {chosen['delta']:.0f} in QAICc" in warning for warning in found["warnings"])


def test_a_bad_c_hat_is_refused_before_anything_is_fitted(cli, tmp_path):
    (tmp_path / "unfit.inp").write_text("100 5;\n010 4;\n001 3;")
    assert "--c-hat: found `0.5`; expected" in cli("recapture", "unfit.inp", "--c-hat", 0.5).stderr
