"""The `serve` command, and what its server lets through."""

import asyncio
import socket
from types import SimpleNamespace

import pytest

from greenturtle_abm.cli.serve import serve
from greenturtle_abm.dashboard import server


def test_replies_are_sent_without_waiting_for_acknowledgements():
    with server.listen("127.0.0.1", 0) as listener, socket.create_connection(listener.getsockname()):
        connection, _ = listener.accept()
        with connection:
            assert connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


def test_a_busy_port_gets_one_clear_message(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = cli("serve", "--port", port, "--no-browser")
    assert result.returncode == 2
    assert result.stderr == f"Error: port {port} is already in use; stop what uses it, or choose another with --port\n"


def test_without_a_port_the_next_free_one_is_taken(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        monkeypatch.setattr(server, "USUAL_PORT", taken.getsockname()[1])
        with server.listen("127.0.0.1", None) as listener:
            assert listener.getsockname()[1] > server.USUAL_PORT
            assert server.addresses_for_others(listener) == []


def test_it_listens_on_this_machine_unless_told_otherwise():
    assert serve.make_context("serve", []).params["host"] == "127.0.0.1"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--lesson", "missing.toml"], "no such file"),
        (["--scenario", "hawai"], "did you mean `hawaii`"),
        (["--batch", "."], "has no summary.csv"),
        (["--model", "broken.py:model"], "cannot be built"),
    ],
)
def test_a_bad_option_is_refused_before_serving(cli, tmp_path, options, words):
    (tmp_path / "broken.py").write_text("def model(): pass", encoding="utf-8")
    result = cli("serve", "--port", 0, "--no-browser", *options)
    assert result.returncode == 2
    assert words in result.stderr


@pytest.mark.parametrize(("origin", "passes"), [(b"http://class.test:8765", True), (b"http://other.test", False)])
def test_only_our_own_page_may_connect(origin, passes):
    reached, sent = [], []

    async def inner(scope, receive, send):
        reached.append(scope)

    async def send(message):
        sent.append(message["type"])

    scope = {"type": "websocket", "headers": [(b"host", b"class.test:8765"), (b"origin", origin)]}
    asyncio.run(server.guarded(inner)(scope, None, send))
    assert (bool(reached), sent) == (passes, [] if passes else ["websocket.close"])


def test_a_widget_obeys_requests_and_nothing_else(monkeypatch):
    from ipyvue.VueTemplateWidget import Events

    monkeypatch.setattr(Events, "_handle_event", Events._handle_event)  # to be put back
    server.allow_only_requests()
    asked = []
    widget = SimpleNamespace(vue_ask=lambda request, _: asked.append(request), _component_instances=[])
    for content in {"create_widget": ["builtins", "dict"], "props": {}, "id": "1"}, {"event": "ask", "data": 7}:
        Events._handle_event(widget, None, content, [])
    assert (asked, widget._component_instances) == ([7], [])
