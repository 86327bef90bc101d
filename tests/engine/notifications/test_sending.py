import html
import json
import logging

import pytest
import requests
from apprise import Apprise

from tests.support.receivers import TOKEN, MailServer, Webhook
from tests.support.tools import free_port
from wayra.core.errors import InputError, SettingsError
from wayra.core.settings import Settings
from wayra.core.settings.receivers import Receiver
from wayra.engine.notifications import addresses
from wayra.engine.notifications.sending import Notification, send

NAME = "<b>Aula</b> *3* =1+1"
NOTE = Notification(f"{NAME}: Abra las ventanas", f"• {NAME}: CO₂ alto\nWayra", "warning")


def send_to(url):
    return send(Receiver(name="r", url=url), NOTE)


def test_a_webhook_gets_the_text_literally_and_keeps_its_query():
    with Webhook() as hook:
        assert send_to(f"{hook.url}?format=x&key=a%20b") is None
    assert (hook.received[0]["title"], hook.received[0]["message"]) == (NOTE.title, NOTE.body)
    assert hook.paths == [f"/hook/{TOKEN}?format=x&key=a+b"]


def test_ntfy_gets_the_text_literally():
    with Webhook() as server:
        assert send_to(addresses.ntfy_url("aulas", f"http://127.0.0.1:{server.port}")) is None
    assert server.received == [{"topic": "aulas", "title": NOTE.title, "message": NOTE.body}]


def test_e_mail_gets_the_text_literally():
    with MailServer() as server:
        assert send_to(f"mailto://127.0.0.1:{server.port}?from=a@example.org&to=b@example.org") is None
        refused = send_to(f"mailto://a:{TOKEN}@127.0.0.1:{server.port}?from=a@example.org")
    (mail,) = server.received
    assert (mail["Subject"], mail.get_content_type()) == (NOTE.title, "text/plain")
    assert mail.get_content().splitlines() == NOTE.body.splitlines()
    assert refused.problem.key == "notify.bad_login"


def test_telegram_gets_the_name_escaped(monkeypatch):
    posted = []

    def take(_session, request, **_):  # Telegram's address is fixed, so the request stops here
        posted.append(request)
        response = requests.Response()
        response.status_code, response._content = 200, b'{"ok": true}'
        return response

    monkeypatch.setattr(requests.Session, "send", take)
    assert send_to(addresses.telegram_url(f" 123456789:{TOKEN} ", "-1001234")) is None
    (payload,) = [json.loads(request.body) for request in posted]
    assert (int(payload["chat_id"]), payload["parse_mode"]) == (-1001234, "HTML")
    assert "<b>Aula" not in payload["text"]
    assert html.unescape(payload["text"]).count(NAME) == 2


def test_a_failure_is_explained_and_gives_no_secret_away(caplog, capfd):
    caplog.set_level(logging.DEBUG)
    with Webhook() as hook:
        failures = []
        for hook.status in (401, 404, 503):
            failures.append(send_to(hook.url))
    closed = f"127.0.0.1:{free_port()}"
    urls = f"json://me:{TOKEN}@{closed}/{TOKEN}", f"nosuch://{TOKEN}", f"tgram://{TOKEN}", f"http://[{TOKEN}"
    failures += map(send_to, urls)
    assert [failure.problem.key.removeprefix("notify.") for failure in failures] == [
        *("refused_login", "refused", "busy", "unreachable"),
        *["not_understood"] * 3,
    ]
    assert not any(failure.may_have_arrived for failure in failures)
    assert TOKEN not in f"{failures}{caplog.text}{capfd.readouterr()}"


def test_an_e_mail_password_survives_any_characters():
    password = "a b+c/d%41&e#?@ñ"
    url = addresses.email_url(
        sender="a@example.org",
        password=password,
        to="b@example.org; c@example.org",
        server="smtp.example.org:465",
    )
    mail = Apprise.instantiate(url)
    assert (mail.user, mail.password) == ("a@example.org", password)
    assert (mail.smtp_host, mail.port, mail.secure_mode) == ("smtp.example.org", 465, "ssl")
    assert [address for _, address in mail.targets] == ["b@example.org", "c@example.org"]


@pytest.mark.parametrize(
    "build",
    [
        lambda: addresses.telegram_url(TOKEN, "12"),
        lambda: addresses.telegram_url(f"1:{TOKEN}", "12?format=markdown"),
        lambda: addresses.ntfy_url(f"{TOKEN} ñ"),
        lambda: addresses.email_url(sender="a", password=TOKEN, to="b@example.org"),
        lambda: addresses.webhook_url(f"file:{TOKEN}"),
        lambda: addresses.webhook_url(f"http://127.0.0.1:99999/{TOKEN}"),
    ],
)
def test_a_mistyped_address_is_refused_without_being_quoted(build):
    with pytest.raises(InputError) as refusal:
        build()
    assert TOKEN not in str(refusal.value)


def test_only_the_settings_file_looks_secrets_up(monkeypatch):
    monkeypatch.setenv("HOOK", f"ntfy://{TOKEN}")
    entry = {"name": "r", "url": "env:HOOK"}
    settings = Settings.parse({"receivers": [entry]})
    assert settings.receivers[0].url.get_secret_value() == f"ntfy://{TOKEN}"
    assert TOKEN not in repr(settings)
    with pytest.raises(SettingsError, match="must be an address"):
        Receiver.parse(entry)
    with pytest.raises(SettingsError, match="already a receiver"):
        Settings.parse({"receivers": [entry, entry]})
