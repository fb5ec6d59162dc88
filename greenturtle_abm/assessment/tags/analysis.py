"""From tag records to an assessment: fit the chosen model, rank its rivals, and check its fit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ..estimate import Assessment, Estimate
from . import cjs, findings
from .bootstrap import Bootstrap, Progress, bootstrap_deviance, bootstrap_work
from .density import Curve, density_curve
from .fitting import Fit, fit
from .formulas import TooLarge
from .goodness import goodness_of_fit
from .intervals import cells_of, describe, slopes_of
from .models import KINDS, label, rivals, structure_of
from .preparing import Tags, prepare
from .ranking import closure_tests, criterion_name, criterion_of, ranked
from .seasons import Seasons
from .side_files import Covariates
from .study import Study

# Work is in the units of `Model.work`, of which a core does about five million a second.
MOST_WORK = 3e8
WORK_FOR_RIVALS = 1e8
WORK_FOR_BOOTSTRAP = 3e7
USUAL_REPLICATES = 200
MOST_NAMED_CELLS = 500


@dataclass(frozen=True, kw_only=True)
class Recapture(Assessment):
    """A fitted capture-recapture model. `tables["parameters"]` has every rate with its standard error."""

    file: str
    model: str
    formula: str
    parameter_count: int
    aicc: float  # QAICc, if `c_hat` is above 1
    c_hat: float
    notes: tuple[str, ...]  # how the file was read
    conclusion: tuple[str, ...]
    cannot_tell: tuple[str, ...]
    bootstrap: Bootstrap | None = None

    @property
    def title(self) -> str:
        return KINDS[self.model].title

    def as_dict(self) -> dict[str, Any]:
        answer = super().as_dict()
        cells = self.tables["parameters"]
        varying = cells[(cells["group"] != "") | (cells["occasion"] != "")]
        for _, rows in varying.groupby("quantity", sort=False):
            for row in rows.to_dict("records") if len(rows) <= MOST_NAMED_CELLS else []:
                name = "_".join(filter(None, (row["quantity"], row["group"], row["occasion"])))
                answer["estimates"][name] = {key: row[key] for key in ("estimate", "lower", "upper")}
        facts = "model", "formula", "parameter_count", "aicc", "c_hat", "cannot_tell"
        tables = {name: table for name, table in self.tables.items() if name != "bootstrap"}
        return (
            answer
            | {name: getattr(self, name) for name in facts}
            | {name.replace("-", "_"): table.to_dict("records") for name, table in tables.items()}
        )


def estimate_recapture(
    tags: Tags,
    *,
    model: str = "cjs",
    survival: str = "constant",
    detection: str = "constant",
    entry: str | None = None,
    recruitment: str | None = None,
    breeding: str | None = None,
    skipping: str | None = None,
    stay: str | None = None,
    transients: bool = False,
    covariates: Covariates | None = None,
    period: int = 14,
    c_hat: float | str = 1.0,
    compare: bool = True,
    bootstrap: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Recapture:
    """Survival, and with some models abundance, growth or breeding, from a log, histories or an m-array.

    `compare` ranks rival models and tests closure. `bootstrap` is the number of simulated studies: by default
    200, or none if they would be slow. `c_hat` is a number, "tests" or "bootstrap"; above 1 it widens limits.
    """
    formulas = {"survival": survival, "detection": detection, "entry": entry, "recruitment": recruitment}
    formulas |= {"breeding": breeding, "skipping": skipping, "stay": stay}
    structure = structure_of(model, formulas, transients=transients)
    data, reading = prepare(tags, model, structure, covariates=covariates, period=period)
    study = data.yearly if isinstance(data, Seasons) else data
    if model == "robust" and breeding is None:
        structure, found = _fit_either_breeding(data, structure)
    else:
        found = _fit_chosen(model, data, structure)

    tables = {"goodness-of-fit": goodness_of_fit(study, only_test_3=model == "robust")}
    simulated = _bootstrap(model, study, structure, bootstrap, c_hat == "bootstrap", seed, progress)
    inflation = _inflation(c_hat, tables["goodness-of-fit"], simulated)
    estimates, cells = _estimates(found, inflation)
    others = rivals(model, structure, data) if compare else []
    fits = {label(structure): found, **_fit_rivals(model, data, others, progress)}
    tables = {"parameters": cells, "models": ranked(fits, label(structure), inflation), **tables}
    tables["m-array"] = _m_array_table(study)
    if compare and model != "robust":
        tables["closure"] = closure_tests(study, _plain_detection(study, structure), inflation)
    if simulated:
        tables["bootstrap"] = pd.DataFrame({"simulated_deviance": simulated.simulated})
        estimates["bootstrap_c_hat"] = Estimate(simulated.c_hat)
    if curve := _curve(found, study, cells, inflation):
        estimates |= curve.estimates
        yearly = cells.loc[cells["quantity"] == "abundance", ["occasion", "estimate", "lower", "upper"]]
        tables["abundance"] = yearly.assign(curve=curve.expected).reset_index(drop=True)

    facts = findings.Facts(model, structure, study, estimates, tables, inflation, simulated, curve, others)
    return Recapture(
        estimates=estimates,
        warnings=(*reading.warnings, *findings.warnings(facts)),
        tables=tables,
        log_likelihood=found.log_likelihood,
        file=reading.name,
        model=model,
        formula=label(structure),
        parameter_count=found.parameter_count,
        aicc=criterion_of(found, inflation),
        c_hat=inflation,
        notes=reading.notes,
        conclusion=tuple(findings.conclusion(facts, criterion_name(inflation))),
        cannot_tell=tuple(findings.cannot_tell(facts)),
        bootstrap=simulated,
    )


def survival_estimate(tags: Tags, *, model: str = "cjs", detection: str = "constant") -> Estimate:
    """Constant survival alone, for scoring many simulated logs. It is NaN where a log cannot give it."""
    return quick_estimates(tags, "survival", model=model, detection=detection)["survival"]


def quick_estimates(tags: Tags, *names: str, model: str, **formulas: str) -> dict[str, Estimate]:
    """These quantities from one fit, with nothing else done. They are NaN where the records give none."""
    structure = structure_of(model, formulas)
    try:
        data, _ = prepare(tags, model, structure)
        if model == "robust" and "breeding" not in formulas:
            found = _fit_either_breeding(data, structure)[1]
        else:
            found = _fit_chosen(model, data, structure)
    except InputError:
        return dict.fromkeys(names, Estimate(math.nan))
    quantities = {quantity.name: quantity for quantity in found.model.quantities}
    return {name: describe(found, quantities[name])[1] for name in names}


def _fit_chosen(model: str, data: Study | Seasons, structure: cjs.Structure) -> Fit:
    built = KINDS[model].build(data, structure)
    name = (data.yearly if isinstance(data, Seasons) else data).records.name
    if built.work > MOST_WORK:
        raise TooLarge(
            f"{name}: {label(structure)} has {len(built.start):,} parameters and would take too long to fit "
            "to a study of this size; choose simpler formulas"
        )
    found = fit(built)
    if not found.converged:
        raise InputError(
            f"{name}: the fit of {label(structure)} did not converge, so it gives no estimates. The data are "
            "probably too few for it; try a model with more rates held constant"
        )
    return found


def _fit_either_breeding(data: Study | Seasons, structure: cjs.Structure) -> tuple[cjs.Structure, Fit]:
    """Breeding by year or constant, whichever has the lower AICc. Green turtles' rates swing widely."""
    steady = {**structure, "breeding": "constant"}
    found = _fit_chosen("robust", data, steady)
    (yearly,) = _fit_rivals("robust", data, [structure]).values()
    if yearly and criterion_of(yearly) < criterion_of(found) - 1e-6:
        return structure, yearly
    return steady, found


def _fit_rivals(
    model: str, data: Study | Seasons, structures: list[cjs.Structure], progress: Progress | None = None
) -> dict[str, Fit | None]:
    """As many as the work allows, the smallest first."""
    fits: dict[str, Fit | None] = {}
    built = {}
    for structure in structures:
        try:
            built[label(structure)] = KINDS[model].build(data, structure)
        except TooLarge:
            fits[label(structure)] = None
    spent = 0
    for name, rival in sorted(built.items(), key=lambda item: item[1].work):
        spent += rival.work
        fits[name] = fit(rival) if spent <= WORK_FOR_RIVALS else None
        if progress:
            progress(len(fits), len(structures))
    return fits


def _bootstrap(
    model: str,
    study: Study,
    structure: cjs.Structure,
    replicates: int | None,
    needed: bool,
    seed: int,
    progress: Progress | None,
) -> Bootstrap | None:
    """POPAN and Pradel's model are judged, as is usual, by their Cormack-Jolly-Seber part."""
    if replicates is not None and replicates < 0:
        raise InputError(f"bootstrap is {replicates}; expected 0 or more simulated studies")
    if replicates == 0:
        return None
    part = {name: structure[name] for name in ("survival", "detection", "residents") if name in structure}
    if model == "robust" or study.uses_own_covariates(*part.values()):
        if replicates or needed:
            raise InputError(
                "there is no bootstrap of the deviance for the robust design or for an animal's own "
                "covariates; for a ĉ, use --c-hat tests"
            )
        return None
    built = cjs.build(study, part)
    if not (replicates or needed) and USUAL_REPLICATES * bootstrap_work(study, built) > WORK_FOR_BOOTSTRAP:
        return None
    found = fit(built)
    if not found.converged:
        return None
    count = replicates or USUAL_REPLICATES
    return bootstrap_deviance(study, part, found, replicates=count, seed=seed, progress=progress)


def _inflation(c_hat: float | str, tests: pd.DataFrame, simulated: Bootstrap | None) -> float:
    """The ĉ to use. One that is estimated below 1 is taken as 1."""
    if c_hat == "bootstrap":
        value = simulated.c_hat if simulated else math.nan
    elif c_hat == "tests":
        statistic, df = tests[["statistic", "df"]].iloc[-1]
        value = statistic / df if df else math.nan
    elif isinstance(c_hat, str) or not 1 <= c_hat < math.inf:
        raise InputError(f"ĉ is `{c_hat}`; expected a number of 1 or more, `tests` or `bootstrap`")
    else:
        value = c_hat
    if math.isnan(value):
        raise InputError(f"the {c_hat} gave no ĉ for this study; give --c-hat a number, or leave it out")
    return max(float(value), 1.0)


def _estimates(found: Fit, c_hat: float) -> tuple[dict[str, Estimate], pd.DataFrame]:
    described = {quantity: describe(found, quantity, c_hat) for quantity in found.model.quantities}
    estimates = {quantity.name: mean for quantity, (_, mean) in described.items() if quantity.headline}
    if rate := estimates.get("growth_rate"):
        limits = np.exp(np.minimum([rate.estimate, rate.lower, rate.upper], 50))
        estimates["lambda"] = Estimate(*limits.tolist())
    for parameter in found.model.parameters:
        estimates |= slopes_of(found, parameter, c_hat) if parameter.name != "stay" else {}
    return estimates, pd.concat([table for table, _ in described.values()], ignore_index=True)


def _plain_detection(study: Study, structure: Mapping[str, str]) -> str:
    return "constant" if study.uses_own_covariates(structure["detection"]) else structure["detection"]


def _curve(found: Fit, study: Study, table: pd.DataFrame, c_hat: float) -> Curve | None:
    quantity = next((each for each in found.model.quantities if each.name == "abundance"), None)
    if quantity is None:
        return None
    slopes = cells_of(found, quantity)[0].slopes
    abundance = table.loc[table["quantity"] == "abundance", "estimate"].to_numpy()
    # The abundance in a year without effort is only an interpolation.
    seen = np.where(study.records.surveyed, abundance, np.nan)
    return density_curve(seen, c_hat * slopes.T @ found.covariance @ slopes, study.records.intervals)


def _m_array_table(study: Study) -> pd.DataFrame:
    released, recaptured = study.m_array()
    occasions = study.records.occasions
    cells = pd.DataFrame(recaptured, columns=occasions[1:]).astype("Int64")
    cells = cells.where(np.triu(np.ones(recaptured.shape, bool)))
    starts = pd.DataFrame({"occasion": occasions[:-1], "released": released})
    return pd.concat([starts, cells], axis=1).assign(recaptured=recaptured.sum(axis=1))
