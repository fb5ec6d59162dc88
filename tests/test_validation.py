"""Every figure of docs/validation.md that has a tolerance, at full size."""

import importlib

import pytest

from validation import AREAS
from validation.figure import Figure


@pytest.mark.slow
@pytest.mark.parametrize("area", AREAS)
def test_every_published_figure_is_within_its_tolerance(area, request):
    module = importlib.import_module(f"validation.{area}")
    if getattr(module, "NEEDS_FIELD_DATA", False):
        request.getfixturevalue("field_data")
    figures = module.figures()
    assert any(figure.tolerance is not None for figure in figures)
    assert [figure for figure in figures if not figure.holds] == []


@pytest.mark.parametrize(("ours", "holds"), [(1.05, True), (1.2, False), (0.8, False), (float("nan"), False)])
def test_a_figure_outside_its_tolerance_does_not_hold(ours, holds):
    assert Figure("λ", ours, expected=1, tolerance=0.1).holds is holds
