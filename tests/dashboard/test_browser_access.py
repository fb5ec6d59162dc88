"""The page by keyboard, under axe-core, and on other screens."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow


def test_it_works_by_keyboard(look):
    screen = look()
    page, keys = screen.page, screen.page.keyboard

    def tab_to(control):
        for _ in range(80):
            if control.evaluate("(element) => element === document.activeElement"):
                return
            keys.press("Tab")
        pytest.fail(f"Tab never reaches {control}")

    tab_to(screen.button("Play"))
    keys.press("Enter")
    screen.wait_for_year(">= 2")
    tab_to(screen.button("Pause"))
    keys.press("Space")
    tab_to(screen.button("Meet a turtle"))
    keys.press("Enter")
    expect(page.locator(".life")).to_contain_text("Home beach")
    tab_to(page.get_by_role("tab", name="Truth and estimate"))
    keys.press("ArrowRight")
    tab_to(page.locator("#chart"))
    keys.press("ArrowLeft")
    expect(page.locator(".readout")).to_contain_text(f"In year {screen.year - 1}")
    expect(page.locator(".readout")).to_contain_text("Hatchling")
    tab_to(page.get_by_role("slider", name="Adult survival"))
    keys.press("ArrowLeft")
    keys.press("ArrowLeft")
    page.wait_for_url("**survival.adult=0.927")


def every_view(screen, counts_file):
    """Brings up each view in turn, and yields its name."""
    page = screen.page
    screen.run_to(35)
    yield "settings"
    page.click("summary")
    screen.press("Meet a turtle")
    page.hover("#chart")
    page.wait_for_selector(".life")
    yield "advanced"
    screen.tab("Act now")
    yield "act"
    screen.tab("Compare")
    screen.press("Pin this run")
    screen.press("Share and download")
    yield "share"
    screen.press("Factorial")
    screen.upload("summary.csv", b"crew,nights,error,error_se\nsmall,10,30,2\nsmall,20,-8,1\nlarge,10,20,1\n")
    page.wait_for_selector(".treatments")
    yield "factorial"
    screen.press("Your data")
    screen.upload("beach.csv", counts_file)
    page.wait_for_selector(".reading")
    screen.upload("huge.csv", b"1" * 5_000_001)
    yield "data"
    screen.press("Lessons")
    yield "lessons"
    screen.press("Begin: The mystery population")
    page.get_by_label("Yearly nest count").check()
    yield "shop"
    screen.press("Send out the crews")
    screen.run_to(20)
    yield "call"
    page.get_by_role("button", name="stable").click()
    screen.press("Debrief")
    yield "debrief"


def test_no_view_has_a_serious_fault_or_spills_sideways(look, counts_file):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    screen = look("?years=35")
    page, faults = screen.page, []
    for view in every_view(screen, counts_file):
        for width, height in (1920, 1080), (768, 1024), (1366, 768):
            page.set_viewport_size({"width": width, "height": height})
            if page.evaluate("[...document.querySelectorAll('html, main')].some((e) => e.scrollWidth > e.clientWidth)"):
                faults.append((view, f"spills at {width}"))
        faults += [
            (view, fault["id"], [node["target"] for node in fault["nodes"]])
            for fault in axe.run(page).response["violations"]
            if fault["impact"] in ("serious", "critical")
        ]
    assert faults == []
