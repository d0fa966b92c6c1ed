"""The guards, against a server that these tests start."""

import asyncio
import http.client
import json
import signal
import socket
import sys

import pytest
from starlette.responses import PlainTextResponse

from studies.app.guard import Guard
from studies.app.transfers import LARGEST_UPLOAD

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
POLLING = SOCKET.replace("=websocket", "=polling")
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "c2l4dGVlbiBieXRlcyEhIQ==",
}
WAYS_IN = [("/", {}, 200), ("/page/style.css", {}, 200), (POLLING, {}, 200), (SOCKET, UPGRADE, 101)]


def answer(server, path, headers, body=None):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    try:
        connection.request("GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        return response.status, response.headers, response.read()
    finally:
        connection.close()


@pytest.fixture(scope="module")
def cookie(server):
    given = answer(server, f"/?token={server.token}", {})[1]["Set-Cookie"]
    assert "HttpOnly" in given and "SameSite=Strict" in given
    return {"Cookie": given.partition(";")[0]}


def test_it_prints_an_address_on_this_computer_with_a_long_token(server):
    assert server.address.startswith(f"http://127.0.0.1:{server.port}/?token=")
    assert len(server.token) >= 32


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_it_listens_on_the_loopback_address_alone(server):
    def listening(table):
        with open(f"/proc/net/{table}", encoding="ascii") as file:  # noqa: PTH123
            rows = [line.split() for line in file]
        return [r[1] for r in rows if r[3] == "0A" and r[1].endswith(f":{server.port:04X}")]

    assert listening("tcp") == [f"0100007F:{server.port:04X}"]


@pytest.mark.parametrize(("path", "headers", "status"), WAYS_IN)
def test_only_the_token_lets_a_request_in(server, cookie, path, headers, status):
    joined = path + ("&" if "?" in path else "?")
    own = headers | {"Origin": f"http://127.0.0.1:{server.port}"}
    assert answer(server, path, own | cookie)[0] == status
    assert answer(server, f"{joined}token={server.token}", own)[0] == status
    assert answer(server, path, own)[0] == 403
    for wrong in ("", server.token[:-1], "%C3%A4"):
        assert answer(server, f"{joined}token={wrong}", own)[0] == 403
    assert answer(server, path, own | {"Cookie": cookie["Cookie"][:-1]})[0] == 403


@pytest.mark.parametrize(("path", "headers"), [way[:2] for way in WAYS_IN])
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(server, cookie, path, headers):
    with_token = f"{path}{'&' if '?' in path else '?'}token={server.token}"
    foreign = [
        {"Host": f"elsewhere.example:{server.port}"},
        {"Host": f"127.0.0.1.elsewhere.example:{server.port}"},
        {"Origin": "http://elsewhere.example"},
        {"Origin": f"http://127.0.0.1:{server.port + 1}"},
        {"Origin": "null"},
    ]
    assert [answer(server, with_token, headers | cookie | f)[0] for f in foreign] == [403] * 5
    assert answer(server, path, headers | cookie | {"Sec-Fetch-Site": "same-site"})[0] == 403


def test_an_upload_needs_the_token_and_stays_in_the_folder(server, cookie, table):
    assert answer(server, "/upload?name=line.csv", {}, table)[0] == 403
    assert list(server.folder.iterdir()) == []
    for name in ("..%2F..%2Fout.csv", "C:%5Cout.csv", "..", "nul"):
        stored = json.loads(answer(server, f"/upload?name={name}", cookie, table)[2])
        path = (server.folder / stored["work"] / "originals" / stored["file"]).resolve()
        assert (path.parents[2], path.read_text(encoding="utf-8")) == (server.folder, table)
    assert answer(server, "/upload?name=line.csv&work=..", cookie, table)[0] == 400


def test_an_upload_over_the_limit_is_refused_before_it_is_sent(server, cookie):
    announced = cookie | {"Content-Length": str(LARGEST_UPLOAD + 1)}
    status, _, body = answer(server, "/upload?name=huge.csv", announced, b"")
    assert (status, "larger than the limit" in json.loads(body)["error"]) == (413, True)
    assert not (server.folder / "huge").exists()


def test_no_download_leads_out_of_its_work(server, cookie, table, tmp_path):
    (tmp_path / "private.csv").write_text("private", encoding="utf-8")
    work = json.loads(answer(server, "/upload?name=mine.csv", cookie, table)[2])["work"]
    (server.folder / work / "link.csv").symlink_to(tmp_path / "private.csv")
    (server.folder / "beside.csv").write_text("private", encoding="utf-8")
    assert answer(server, f"/files/{work}/originals/mine.csv", cookie)[2] == table.encode()
    for path in (
        f"{work}/link.csv",
        f"{work}/../beside.csv",
        f"{work}/..%2Fbeside.csv",
        "%2E/beside.csv",
    ):
        assert answer(server, f"/files/{path}", cookie)[0] == 404


def test_a_port_in_use_gets_one_message(linewright):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = linewright("app", "--no-browser", "--port", taken.getsockname()[1])
    assert (run.exit_code, run.stdout, "Choose another with --port" in run.stderr) == (2, "", True)


def test_without_the_extra_the_command_says_how_to_install_it(linewright, monkeypatch):
    monkeypatch.setitem(sys.modules, "nicegui", None)
    run = linewright("app", "--no-browser")
    assert (run.exit_code, 'pip install "linewright[app]"' in run.stderr) == (2, True)


def test_ctrl_c_ends_it_quietly_and_nothing_is_left_outside_its_folder(server):
    server.process.send_signal(signal.SIGINT)
    assert (server.process.wait(60), server.process.stdout.read()) == (0, "")
    assert len(server.log.read_text(encoding="utf-8").splitlines()) == 1
    assert [path.name for path in server.folder.parent.iterdir()] == ["bench"]


def test_the_ticket_of_the_browser_that_we_start_serves_once():
    guard, statuses = Guard(PlainTextResponse("ok"), 8000), []

    async def send(message):
        statuses.append(message.get("status"))

    query, host = f"token={guard.ticket}".encode(), (b"host", b"127.0.0.1:8000")
    for _ in range(2):
        asyncio.run(guard({"type": "http", "query_string": query, "headers": [host]}, None, send))
    assert [status for status in statuses if status] == [200, 403]
