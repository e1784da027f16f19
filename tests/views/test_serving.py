"""The names that a server answers to, and its redirects behind a proxy. Every request goes to the loopback address."""

import asyncio
import http.client
import json
import re
import secrets
import sys
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urljoin, urlsplit

import pytest
from bokeh.server.util import check_allowlist, create_hosts_allowlist
from bokeh.util.token import generate_jwt_token, get_session_id
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.httputil import HTTPHeaders
from tornado.websocket import websocket_connect

from processes import served
from sbmviz.views.server import free_port, serve
from sbmviz.views.shell.hosts import allowed_origins, is_own_name
from sbmviz.views.shell.logins import checked_logins
from sbmviz.views.shell.proxies import RelativeRedirects

APP = Path(__file__).parents[2] / "apps" / "dashboard.py"
UPGRADE = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "13", "Sec-WebSocket-Key": "a2V5"}


def ask(url, path, host, method="GET", body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", urlsplit(url).port, timeout=120)
    connection.request(method, path, body, {"Host": host, **headers})
    response = connection.getresponse()
    response.text = "" if response.status == 101 else response.read().decode(errors="replace")
    connection.close()
    return response


def open_socket(url, path, host, origin):
    protocols = {"Sec-WebSocket-Protocol": f"bokeh, {generate_jwt_token('a-session')}"}
    return ask(url, path, host, Origin=origin, **UPGRADE, **protocols).status


def token_of(page):
    return re.search(r'"token": ?"([^"]+)"', page.text)[1]


def pull_page(url, host, token=None, path="dashboard/ws", **headers):
    """The contents that a WebSocket is sent, or None if it is refused."""
    token = token or generate_jwt_token(secrets.token_hex(), extra_payload={"headers": {"Host": "localhost"}})
    headers |= {"Host": host, "Origin": f"http://{host}"}

    async def pull():
        request = HTTPRequest(url.replace("http", "ws") + path, headers=headers, request_timeout=120)
        try:
            line = await websocket_connect(request, subprotocols=["bokeh", token])
        except HTTPClientError:
            return None
        for _ in range(3):
            if await line.read_message() is None:
                return None
        for part in ('{"msgid": "1", "msgtype": "PULL-DOC-REQ"}', "{}", "{}"):
            await line.write_message(part)
        while '"roots"' not in (text := str(await line.read_message())):
            assert text != "None"
        line.close()
        return text

    return asyncio.run(pull())


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    users, port = tmp_path_factory.mktemp("users") / "users.json", free_port("127.0.0.1", 0)
    users.write_text(json.dumps({"ana": "sesame"}))
    options = ["--port", str(port), "--prefix", "nets/", "--origin", "class.test:443", "--basic-auth", str(users)]
    with served([sys.executable, "-m", "sbmviz", "--no-browser", *options], port) as url:
        yield url


@pytest.mark.slow
def test_no_route_answers_to_a_foreign_name(guarded):
    routes = ["/nets/", "/nets/login", "/nets/metadata", "/nets/autoload.js", "/nets/static/js/bokeh.min.js", "/none"]
    for path in [*routes, "/favicon.ico"]:
        assert ask(guarded, path, "localhost").status != 403
        refusal = ask(guarded, path, "other.test")
        assert (refusal.status, "--origin" in refusal.text) == (403, True)
    assert ask(guarded, "/nets/login", "other.test", "POST", "username=ana&password=sesame").status == 403
    assert "--origin" in ask(guarded, "/nets/ws", "other.test", Origin="http://other.test", **UPGRADE).text


def test_logging_in_leads_back_to_the_page_and_needs_nothing_from_elsewhere(guarded):
    def follow(address, *request, **headers):
        path = address.removeprefix("https://class.test/outer")
        response = ask(guarded, path, "class.test", *request, **headers)
        return response, urljoin(address, response.getheader("Location", ""))

    form = {"Content-Type": "application/x-www-form-urlencoded"}
    for start, end in [("/nets/?network=karate", "/nets/?network=karate"), ("/nets", "/nets/")]:
        _, login = follow(f"https://class.test/outer{start}")
        assert login.startswith("https://class.test/outer/nets/login")
        page, _ = follow(login)
        assert "Log in" in page.text
        assert "//" not in page.text
        cookie, login = page.getheader("Set-Cookie").split(";")[0], login.split("?")[0]
        _, again = follow(login, "POST", "username=ana&password=no", Cookie=cookie, **form)
        page, _ = follow(again)
        assert "password is wrong" in page.text
        cookie = page.getheader("Set-Cookie").split(";")[0]
        _, inside = follow(login, "POST", "username=ana&password=sesame", Cookie=cookie, **form)
        assert inside == f"https://class.test/outer{end}"
    assert "//" not in follow("https://class.test/outer/nets/logout")[0].text


@pytest.mark.slow
def test_only_the_server_chooses_a_session(guarded):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    login = ask(guarded, "/nets/login", "localhost", "POST", "username=ana&password=sesame", **form)
    cookies = {"Cookie": "; ".join(each.split(";")[0] for each in login.headers.get_all("Set-Cookie"))}
    token, other = (token_of(ask(guarded, "/nets/", "localhost", **cookies)) for _ in range(2))
    assert get_session_id(token) != get_session_id(other)
    for query in ("bokeh-session-id=class", f"bokeh-session-id={get_session_id(token)}", f"bokeh-token={token}"):
        for path in ("/nets/?", "/nets/autoload.js?bokeh-autoload-element=1&"):
            refusal = ask(guarded, path + query, "localhost", **cookies)
            assert (refusal.status, "session of their own" in refusal.text) == (403, True)
    assert ask(guarded, "/nets/", "localhost", **cookies, **{"Bokeh-Session-Id": "class"}).status == 403
    host = urlsplit(guarded).netloc
    assert "football" in pull_page(guarded, host, token, "nets/ws", **cookies)
    assert pull_page(guarded, host, generate_jwt_token("class"), "nets/ws", **cookies) is None


@pytest.mark.slow
def test_panel_serve_shares_no_session_even_on_its_first_request():
    port = free_port("127.0.0.1", 0)
    command = [sys.executable, "-m", "panel", "serve", str(APP), "--address", "127.0.0.1", "--port", str(port)]
    with served(command, port) as url:
        host = f"localhost:{port}"
        first, second = (ask(url, "/dashboard?bokeh-session-id=class", host) for _ in range(2))
        assert "football" not in pull_page(url, host, token_of(first))
        assert second.status == 403
        assert "football" in pull_page(url, host, token_of(ask(url, "/dashboard", host)))


@pytest.mark.slow
def test_panel_serve_keeps_the_query_of_a_link_to_the_root():
    port = free_port("127.0.0.1", 0)
    command = [sys.executable, "-m", "panel", "serve", str(APP), "--address", "127.0.0.1", "--port", str(port)]
    with served([*command, "--warm"], port) as url:
        for query in ("?tab=learn&lesson=degrees", ""):
            assert ask(url, f"/{query}", "localhost").getheader("Location") == f"./dashboard{query}"


@pytest.mark.slow
def test_a_page_of_ones_own_shares_no_session(tmp_path):
    (script := tmp_path / "own.py").write_text("import sbmviz\nsbmviz.explore('karate').servable()\n")
    port = free_port("127.0.0.1", 0)
    command = [sys.executable, "-m", "panel", "serve", str(script), "--address", "127.0.0.1", "--port", str(port)]
    with served(command, port) as url:
        statuses = [ask(url, path, f"localhost:{port}").status for path in ("/own", "/own?bokeh-session-id=class")]
        assert statuses == [200, 403]


@pytest.mark.parametrize("given", ["user.json", "users.jsno", "users", "class/users", "~/x", ".", Path("absent")])
def test_a_mistyped_path_is_no_password(given, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("users.json").write_text('{"ana": "sesame"}')
    with pytest.raises(ValueError, match="Cannot read names and passwords"):
        serve(port=0, show=False, basic_auth=given)


@pytest.mark.parametrize("text", ["", "ana,sesame", '{"ana": "sesame",}', '["ana"]', '"sesame"', "{}", '{"ana": 1234}'])
def test_a_malformed_users_file_is_refused_at_the_start(text, tmp_path):
    (path := tmp_path / "users.json").write_text(text)
    with pytest.raises(ValueError, match=r"users\.json") as refusal:
        serve(port=0, show=False, basic_auth=str(path))
    assert "sesame" not in str(refusal.value)


@pytest.mark.parametrize("given", ["", {}, {"ana": ""}, True])
def test_empty_logins_do_not_open_the_server(given):
    with pytest.raises(ValueError, match="basic_auth"):
        serve(port=0, show=False, basic_auth=given)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_logins_in_each_form(encoding, tmp_path):
    (path := tmp_path / "users").write_text('{"zoë": "sesame"}', encoding)
    assert checked_logins(path) == checked_logins(str(path)) == checked_logins({"zoë": "sesame"}) == {"zoë": "sesame"}
    assert checked_logins("today's password") == "today's password"


@pytest.mark.slow
@pytest.mark.parametrize("warm", [[], ["--warm"]])
def test_panel_serve_gives_a_foreign_name_nothing_even_on_its_first_request(warm):
    port = free_port("127.0.0.1", 0)
    command = [sys.executable, "-m", "panel", "serve", str(APP), "--address", "127.0.0.1", "--port", str(port), *warm]
    with served([*command, "--allow-websocket-origin", f"class.test:{port}"], port) as url:
        first = pull_page(url, "other.test")
        assert first is None if warm else "football" not in (first or "")
        assert "football" in pull_page(url, f"class.test:{port}")
        assert [ask(url, "/dashboard", host).status for host in ("other.test", "class.test")] == [403, 200]
        for host, origin, status in [
            ("other.test", "other.test", 403),
            ("localhost", f"class.test.other.test:{port}", 403),
            ("localhost", f"class.test:{port}", 101),
        ]:
            assert open_socket(url, "/dashboard/ws", host, f"http://{origin}") == status


@pytest.mark.parametrize(
    ("host", "peer", "answered"),
    [
        ("LOCALHOST:8000", "127.0.0.1", True),
        ("[::1]:5006", "::1", True),
        ("class.test", "127.0.0.1", True),
        ("a.lab.test:1", "127.0.0.1", True),
        ("192.0.2.7:5006", "192.0.2.8", True),
        ("192.0.2.7:5006", "127.0.0.1", False),
        ("other.test", "192.0.2.8", False),
        ("localhost.other.test", "127.0.0.1", False),
        ("127.0.0.1.other.test", "127.0.0.1", False),
        ("class.test.other.test", "127.0.0.1", False),
        ("[", "127.0.0.1", False),
        ("", "127.0.0.1", False),
    ],
)
def test_own_names(host, peer, answered):
    assert is_own_name(host, peer, ["class.test:443", "*.lab.test:80"]) == answered


@pytest.mark.parametrize("origin", ["class.test:443", "class.test", "https://Class.test/nets/"])
def test_an_origin_admits_https_on_its_usual_port(origin):
    allowed = create_hosts_allowlist(allowed_origins("::", 5006, [origin]), 5006)
    assert check_allowlist("class.test", allowed)
    assert not check_allowlist("class.test:8000", allowed)


@pytest.mark.parametrize(("location", "relative"), [("/", "./"), ("/?a=1", "./?a=1"), ("https://sso.test/", None)])
def test_redirects_without_a_prefix(location, relative):
    headers = HTTPHeaders(Location=location)
    RelativeRedirects("", SimpleNamespace(path="/login", cookies={})).transform_first_chunk(302, headers, b"", True)
    assert headers["Location"] == (relative or location)


@pytest.mark.parametrize("option", [{"prefix": "a(b"}, {"prefix": "../a"}, {"origins": ["name:port"]}])
def test_a_bad_prefix_or_origin_is_refused_in_words(option):
    with pytest.raises(ValueError, match=r"plain path|not an origin"):
        serve(port=0, show=False, **option)
