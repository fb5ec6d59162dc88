"""Whatever is typed or linked gets a message, and leaves the tab as it was."""

import pytest

from greenturtle_abm.dashboard.actions import MOST_ACTIONS


@pytest.mark.parametrize(
    ("command", "options", "words"),
    [
        ("reseed", {"seed": ""}, "found nothing; expected a whole number"),
        *(("reseed", {"seed": seed}, "expected a whole number") for seed in ("abc", "-1", "1.5", "²", "9" * 5000)),
        *(("change", {"key": "survival.adult", "value": value}, "expected a number") for value in (2, "nan", None)),
        ("change", {"key": "years", "value": 10**6}, "from 10 to 400"),
        ("change", {"key": "scale", "value": 1000}, "no setting `scale`"),
        ("choose", {"scenario": "hawai"}, "did you mean `hawaii`?"),
        ("choose", {"lesson": []}, "no lesson"),
        ("start", {"name": "fishery", "level": 5}, "from 0.01 to 0.5"),
        ("stop", {"name": "impacts.harvest"}, "from 31 to 55"),
        ("fan", {"replicates": 10**6}, "from 2 to 50"),
        ("run_factorial", {"replicates": 10**6, "seed": 0}, "from 1 to 10"),
        ("run_factorial", {"replicates": 2, "seed": "abc"}, "Seed: found `abc`"),
        ("open_batch", {"name": "."}, "no batch"),
        ("download", {"name": "../run.py"}, "no file"),
        ("hire", {"surveys": [0]}, "Only a mystery"),
        ("call", {"trend": "stable"}, "end of a mystery"),
        ("advance", {}, "Reload the page"),
        ("close", {}, "no command"),
    ],
)
def test_a_bad_request(visit, command, options, words):
    visitor = visit("start.fraction=0.05")
    visitor.go_to(1)
    address = visitor.setup["address"]
    assert words in visitor.ask(command, **options)["message"]
    visitor.do("advance", years=1)
    assert (visitor.frame["year"], visitor.setup["address"]) == (2, address)


@pytest.mark.parametrize(
    "address",
    [
        "seed=",
        "seed=%ff%00",
        "scenario=",
        "lesson=nothing",
        "survival.adlut=0.9",
        "survival.adult=1e999",
        "start.fraction=1000",
        "action=fishery:0.1",
        "action=fishery:0.1:9:3",
        "stop=impacts.harvest:2",
        "lesson=mystery-population&surveys=0:1:2:3:4",
        "lesson=mystery-population&years=100",
        "&".join(f"action=patrol:5:{year}:{year}" for year in range(1, MOST_ACTIONS + 2)),
        "seed=1&" * 1000,
    ],
    ids=lambda address: address[:45],
)
def test_a_damaged_link_opens_the_usual_scenario(visit, address):
    visitor = visit(address)
    assert visitor.greeting.startswith("This link is damaged")
    assert visitor.setup["scenario"] == "harvest-and-recovery"
    assert visitor.menu["lessons"]


@pytest.mark.parametrize("key", ["scenario", "lesson", "stock", "map", "map.coastline"])
def test_a_link_cannot_name_a_file(visit, tmp_path, key):
    (tmp_path / "own.toml").write_text('title = "Private"', encoding="utf-8")
    visitor = visit(f"{key}={tmp_path / 'own.toml'}")
    assert "There is no" in visitor.greeting
    assert "Private" not in "".join(visitor.heard)


def test_what_a_mail_program_adds_to_a_link_is_ignored(visit):
    visitor = visit("?seed=5&utm_source=class&fbclid=1")
    assert (visitor.greeting, visitor.setup["seed"]) == (None, 5)
