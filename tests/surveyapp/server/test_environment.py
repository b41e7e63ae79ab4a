import json
import runpy
import shutil
import subprocess
import sys

import pytest

from analysis.errors import InputError
from benchmarks.harness.services import LOOPBACK, Redis
from benchmarks.harness.site import Site
from surveyapp import settings as settings_module
from surveyapp.server.environment import origin_and_path, read_environment, with_verified_tls
from tests.support.needs import need


def test_an_empty_setting_counts_as_not_set(monkeypatch):
    monkeypatch.setenv("HEALTHWEIGHTS_DEBUG", "")
    assert read_environment().bool("HEALTHWEIGHTS_DEBUG", True)
    monkeypatch.setenv("HEALTHWEIGHTS_DEBUG", "0")
    assert not read_environment().bool("HEALTHWEIGHTS_DEBUG", True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("MAILS_PER_HOUR", "-1"),
        ("THREADS", "0"),
        ("STARTS_PER_MINUTE", "3,000"),
        ("VISIBILITY_SECONDS", "1h"),
        ("SWEEP_SECONDS", "0"),
        ("SWEEP_SECONDS", "inf"),
    ],
)
def test_a_setting_that_is_no_usable_number_is_refused_by_name(monkeypatch, name, text):
    monkeypatch.setenv(f"HEALTHWEIGHTS_{name}", text)
    with pytest.raises(InputError, match=f"^HEALTHWEIGHTS_{name} is .{text}.. It must be a"):
        runpy.run_path(settings_module.__file__)


def test_a_number_at_its_limit_is_taken(monkeypatch):
    monkeypatch.setenv("HEALTHWEIGHTS_MAILS_PER_HOUR", "0")
    monkeypatch.setenv("HEALTHWEIGHTS_THREADS", "1")
    monkeypatch.setenv("HEALTHWEIGHTS_SWEEP_SECONDS", "2.5")
    read = runpy.run_path(settings_module.__file__)
    assert (read["MAILS_PER_HOUR"], read["WEB_THREADS"], read["SWEEP_SECONDS"]) == (0, 1, 2.5)
    assert read["STARTS_PER_MINUTE"] == 3000


def test_redis_over_tls_needs_a_trusted_certificate_for_its_own_name(tmp_path):
    """`check` connects through the workers' own Celery application."""
    need(shutil.which("redis-server") and shutil.which("openssl"), "redis-server and openssl")
    certificate = tmp_path / "certificate.pem"
    key = tmp_path / "key.pem"
    request = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=DNS:localhost"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    redis = Redis()
    redis.command += ["--port", "0", "--tls-port", str(redis.port), "--tls-auth-clients", "no"]
    redis.command += ["--tls-cert-file", str(certificate), "--tls-key-file", str(key)]

    def check(host, options=""):
        return Site(tmp_path, REDIS_URL=f"rediss://{host}:{redis.port}/0{options}").run("check")

    Site(tmp_path).add_owner()
    with redis:
        with pytest.raises(RuntimeError, match=r"Error: No worker"):  # and nothing on Redis
            check("localhost", f"?ssl_ca_certs={certificate}")
        with pytest.raises(RuntimeError, match=r"Redis does not answer.*self.signed certificate"):
            check("localhost")
        with pytest.raises(RuntimeError, match=r"Redis does not answer.*mismatch"):
            check(LOOPBACK, f"?ssl_ca_certs={certificate}")


def settings_with(tmp_path, url):
    probe = "import runpy, json; print(json.dumps(runpy.run_module('surveyapp.settings'), default=str))"
    done = subprocess.run(
        [sys.executable, "-c", probe],
        env=Site(tmp_path, HEALTHWEIGHTS_URL=url).env,
        capture_output=True,
        check=True,
    )
    return json.loads(done.stdout)


def test_below_a_path_the_host_belongs_to_others(tmp_path):
    own_host = settings_with(tmp_path, "https://survey.example.org")
    shared_host = settings_with(tmp_path, "https://www.example.org/weights")
    assert own_host["SECURE_HSTS_SECONDS"] > 0
    assert "SECURE_HSTS_SECONDS" not in shared_host
    assert shared_host["SESSION_COOKIE_NAME"] == "healthweights_session"  # not that of Django's other sites
    assert shared_host["CSRF_TRUSTED_ORIGINS"] == ["https://www.example.org"]


@pytest.mark.parametrize(
    "url", ["example.org", "ftp://example.org", "https://example.org/a b", "https://example.org/?a=1"]
)
def test_an_address_that_cannot_be_served_is_refused(tmp_path, url):
    with pytest.raises(RuntimeError, match=r"^Error: HEALTHWEIGHTS_URL must look like"):
        Site(tmp_path, HEALTHWEIGHTS_URL=url).add_owner()


@pytest.mark.parametrize("url", ["smtp://user:secret#1@127.0.0.1:1", "secret"])
def test_a_malformed_mail_address_is_refused_without_its_password(tmp_path, url):
    with pytest.raises(RuntimeError, match=r"^Error: EMAIL_URL must look like") as refusal:
        Site(tmp_path, EMAIL_URL=url).add_owner()
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("url", "parts"),
    [("", ("", "")), ("https://Example.org:443/survey/", ("https://example.org", "/survey"))],
)
def test_an_address_is_cut_as_browsers_send_it(url, parts):
    assert origin_and_path(url) == parts
    with pytest.raises(InputError, match="must look like"):
        origin_and_path("example.org")


def test_only_redis_over_tls_is_told_to_check_certificates():
    assert with_verified_tls("redis://host/0") == "redis://host/0"
    assert "ssl_cert_reqs=required" in with_verified_tls("rediss://host/0")
