"""The page when things go wrong or stop."""

import signal
import sys
import urllib.error
import urllib.request

import psutil
import pytest

from benchmarks.serving import serving
from greenturtle_abm.dashboard.jobs import MOST_SECONDS

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow

FRAGILE = """
from greenturtle_abm import Observer

class Fragile(Observer):
    def observe(self):
        if self.model.year == 3:
            raise RuntimeError("the torch broke")
"""


def test_a_damaged_link_and_a_silly_seed(look):
    screen = look("?scenario=%3Cb%3Enowhere&seed=3")
    alert = screen.page.get_by_role("alert")
    expect(alert).to_contain_text("no scenario “<b>nowhere”")
    for seed, words in ("", "found nothing"), ("abc", "found “abc”"):
        screen.page.get_by_label("Seed").fill(seed)
        screen.page.keyboard.press("Enter")
        expect(alert).to_contain_text(words)
        expect(screen.page.get_by_label("Seed")).to_have_value("3")
    screen.press("Step")
    screen.wait_for_year("== 1")
    expect(alert).to_have_count(0)


def test_an_error_in_a_users_class(look, tmp_path):
    (tmp_path / "fragile.py").write_text(FRAGILE, encoding="utf-8")
    with serving("--model", f"{tmp_path / 'fragile.py'}:Fragile") as server:
        screen = look(at=server)
        screen.press("Play")
        expect(screen.page.get_by_role("alert")).to_contain_text("the torch broke")
        assert screen.year == 2
        screen.press("Reset")
        screen.press("Step")
        screen.wait_for_year("== 1")
        screen.page.close()


def test_a_broken_connection_keeps_the_run(look):
    screen = look("?years=400")
    screen.press("Step")
    screen.wait_for_year("== 1")
    screen.page.evaluate("document.querySelector('.transport button').click(); solara.debug.dropConnection()")
    screen.page.wait_for_function("solara.debug.reconnectCount > 0")
    screen.press("Pause")
    year = screen.year
    screen.press("Step")
    screen.wait_for_year(f"> {year}")
    # Chromium's own remark on the request that met the broken socket.
    screen.faults = [fault for fault in screen.faults if "CLOSING or CLOSED" not in fault]


def test_tabs_play_independently(look):
    playing, waiting = look(), look()
    playing.press("Play")
    playing.wait_for_year(">= 3")
    waiting.press("Step")
    waiting.wait_for_year("== 1")
    playing.wait_for_year(">= 6")
    assert waiting.year == 1


def test_a_closed_tab_stops_its_work(look, server, wait_until):
    process = psutil.Process(server.process.pid)
    screen = look("?years=400")
    screen.press("Factorial")
    screen.page.get_by_label("Replicates").select_option("10")
    screen.press("Run the factorial")
    screen.press("Simulate")
    screen.press("Play")
    wait_until(process.children)
    worker = process.children()[0]
    worker.suspend()  # so that it cannot end by finishing
    screen.page.close()
    try:
        worker.wait(MOST_SECONDS / 2)  # nor by its time running out
    finally:
        if worker.is_running():
            worker.kill()
    wait_until(lambda: process.cpu_percent(interval=1) < 2)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_stops_the_server_during_play(browser):
    with serving() as server, browser.new_page() as page:
        page.set_default_timeout(240_000)
        page.goto(f"{server.address}/?years=400")
        page.get_by_role("button", name="Play").click()
        expect(page.locator("#year")).not_to_have_text("Year 0")
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 130
        assert server.log.read_text(encoding="utf-8").strip() == "Stopped."


def test_asking_for_a_folder_of_bundles_leaves_it_alone(tmp_path, monkeypatch):
    (folder := tmp_path / "bundle" / "dist").mkdir(parents=True)
    monkeypatch.setenv("SOLARA_ASSETS_PROXY_CACHE_DIR", str(tmp_path))
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with serving() as server, pytest.raises(urllib.error.HTTPError, match="404"):
        opener.open(f"{server.address}/_solara/cdn/bundle/dist")
    assert folder.is_dir()
