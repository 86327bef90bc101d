"""Passwords and TLS, against real Mosquitto."""

import subprocess

import pytest

from tests.support.mosquitto import Mosquitto
from tests.support.site import write_site
from tests.support.tools import require_tool, run_wayra

LOGIN = {"username": "wayra", "password": "contraseña"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    for name in ("broker", "stranger"):
        words = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN={name}"
        words += f" -addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.pem"
        subprocess.run([require_tool("openssl"), *words.split()], cwd=folder, check=True, capture_output=True)
    subprocess.run(
        [require_tool("mosquitto_passwd"), "-c", "-b", folder / "users", *LOGIN.values()], check=True
    )
    return folder


@pytest.fixture(scope="module")
def guarded(folder):
    lines = f"password_file {folder}/users\ncertfile {folder}/broker.pem\nkeyfile {folder}/broker.key"
    with Mosquitto(folder, lines) as broker:
        yield broker


def test_a_password_over_tls(make_site, guarded, folder):
    site = make_site(broker=guarded, tls=True, ca_file=folder / "broker.pem", **LOGIN)
    with site.subscriber():
        site.publish(
            "wayra/readings/s1", [{"time": 1.7e9 + n, "co2": 812} for n in range(5000)], {"co2": 640}
        )
        assert site.wait_co2("s1", 5001)[-2:] == [812, 640]


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        ({"password": "hunter2"}, "refuses the user name or password; check username and password"),
        ({"ca_file": "stranger.pem"}, "is not trusted (self-signed certificate); check ca_file"),
        ({"ca_file": None}, "is not trusted"),
        ({"ca_file": None, "tls": False}, "Check port and tls"),
    ],
)
def test_each_mistake_gets_one_sentence(make_site, guarded, folder, caplog, mistake, words):
    options = LOGIN | {"tls": True, "ca_file": "broker.pem"} | mistake
    site = make_site(
        broker=guarded, **options | {"ca_file": options["ca_file"] and folder / options["ca_file"]}
    )
    with site.subscriber(wait=False):
        sentence = site.wait_problem().text()
    assert words in sentence
    assert options["password"] not in sentence
    assert caplog.messages == [sentence]


def test_tls_to_a_plain_port(make_site, mosquitto):
    with (site := make_site(broker=mosquitto, tls=True)).subscriber(wait=False):
        assert "Check port and tls" in site.wait_problem().text()


def test_a_missing_certificate_file_ends_the_command(tmp_path):
    config = write_site(tmp_path, mqtt={"embedded": False, "tls": True, "ca_file": "gone.pem"})
    assert "gone.pem) is missing" in run_wayra("ingest", "--config", config, expect=2).stderr
