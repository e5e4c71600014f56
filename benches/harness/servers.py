"""The backend, Redis, the KMS double and the proxies, each with one worker, keep-alive and no access log."""

import gzip
import re
import textwrap
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Protocol

from . import content
from .lab import PASS_THROUGH, PASSWORD, RIG, SEALGATE, Lab
from .load import fetch
from .processes import LOAD_CORE, PATIENCE, PROXY_CORE, Failure, Server, free_port, serve

Running = AbstractContextManager[Server]

PEERS = Path(__file__).resolve().parent.parent / "peers"
NJS = "load_module /usr/lib/nginx/modules/ngx_http_js_module.so;"
# The peers allocate for their limit at start, so it is raised only for the row that needs it.
USUAL_CONNECTIONS = 1024
KMS_DELAY_MS = 20


class Proxy(Protocol):
    """Starts a proxy that passes requests on. `connections` raises its limit."""

    def __call__(self, lab: Lab, connections: int | None = None, *, tls: bool = False) -> Running: ...


def backend(lab: Lab) -> Running:
    port, page = lab.backend_port, content.page().encode()
    (lab.folder / "page.html").write_bytes(page)
    (lab.folder / "page.html.gz").write_bytes(gzip.compress(page, 6))
    site = _fill("backend.conf", port=port, folder=lab.folder, password=PASSWORD, document=content.document(1024))
    return _nginx(lab, port, site, modules=NJS, core=LOAD_CORE)


def redis(lab: Lab) -> Running:
    port = free_port()
    command = ("redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", lab.folder)
    return serve(*command, core=LOAD_CORE, port=port, log=lab.folder / f"{port}.log")


def kms(lab: Lab) -> Running:
    port = free_port()
    command = (RIG, "kms", f"127.0.0.1:{port}", lab.key, f"--delay-ms={KMS_DELAY_MS}")
    return serve(*command, core=LOAD_CORE, port=port, log=lab.folder / f"{port}.log")


@contextmanager
def sealgate(
    lab: Lab,
    connections: int | None = None,
    *,
    tls: bool = False,
    preset: str = "airlock",
    settings: str = "",
    key: str = "",
) -> Iterator[Server]:
    """Runs it as shipped. `settings` and `key` are TOML with dotted keys."""
    port, admin = free_port(), free_port()
    lines = [
        f'presets = ["{preset}"]',
        f'server.listen = "127.0.0.1:{port}"',
        "server.workers = 1",
        f'server.tls = {{ cert = "{lab.identity}", key = "{lab.identity}" }}' if tls else "",
        f'admin.listen = "127.0.0.1:{admin}"',
        f'upstream.url = "http://127.0.0.1:{lab.backend_port}"',
        key or f'key = {{ provider = "file", path = "{lab.key.name}" }}',
        f"limits.connections = {connections}" if connections else "",
        settings,
    ]
    config = lab.folder / f"{port}.toml"
    config.write_text("\n".join(lines))
    with serve(
        SEALGATE, "serve", "--config", config, core=PROXY_CORE, port=port, log=config.with_suffix(".log")
    ) as gate:
        _await_ready(admin)
        if not tls:
            fetch(port, PASS_THROUGH)
        yield gate


def nginx(lab: Lab, connections: int | None = None, *, tls: bool = False) -> Running:
    if not tls:
        return _nginx_proxy(lab, connections=connections)
    more = f"ssl_protocols TLSv1.3; ssl_certificate {lab.identity}; ssl_certificate_key {lab.identity};"
    return _nginx_proxy(lab, more, listen="ssl http2", connections=connections)


def njs(lab: Lab) -> Running:
    return _nginx_proxy(lab, _fill("login.conf", key=re.sub(r"-----.*-----|\s", "", lab.key.read_text())), modules=NJS)


def sub_filter(lab: Lab) -> Running:
    return _nginx_proxy(lab, _fill("page.conf"))


def haproxy(lab: Lab, connections: int | None = None, *, tls: bool = False) -> Running:
    port, most = free_port(), connections or USUAL_CONNECTIONS
    config = lab.folder / f"{port}.cfg"
    bind = f"ssl crt {lab.identity} alpn h2" if tls else ""
    config.write_text(_fill("haproxy.cfg", port=port, backend=lab.backend_port, connections=most, tls=bind))
    return serve("haproxy", "-db", "-f", config, core=PROXY_CORE, port=port, log=config.with_suffix(".log"))


def envoy(lab: Lab, connections: int | None = None, *, tls: bool = False) -> Running:
    """Envoy has no limit on connections unless it is given one."""
    port = free_port()
    config = lab.folder / f"{port}.yaml"
    socket = "\n" + textwrap.indent(_fill("envoy-tls.yaml", identity=lab.identity), " " * 10) if tls else ""
    config.write_text(_fill("envoy.yaml", port=port, backend=lab.backend_port, tls=socket))
    options = ("--concurrency", 1, "--disable-hot-restart", "--log-level", "error")
    return serve("envoy", "-c", config, *options, core=PROXY_CORE, port=port, log=config.with_suffix(".log"))


PROXIES: dict[str, Proxy] = {"sealgate": sealgate, "nginx": nginx, "HAProxy": haproxy, "Envoy": envoy}


def _nginx_proxy(
    lab: Lab, more: str = "", *, listen: str = "", modules: str = "", connections: int | None = None
) -> Running:
    port = free_port()
    site = _fill("proxy.conf", port=port, listen=listen, backend=lab.backend_port, more=more)
    return _nginx(lab, port, site, modules=modules, connections=connections)


def _nginx(
    lab: Lab, port: int, site: str, *, modules: str = "", core: int = PROXY_CORE, connections: int | None = None
) -> Running:
    config = lab.folder / f"{port}.conf"
    config.write_text(_fill("nginx.conf", modules=modules, site=site, connections=connections or USUAL_CONNECTIONS))
    return serve("nginx", "-p", lab.folder, "-c", config, core=core, port=port, log=config.with_suffix(".log"))


def _fill(template: str, **values: object) -> str:
    values["peers"] = PEERS
    return re.sub(r"@(\w+)@", lambda name: str(values[name[1]]), (PEERS / template).read_text())


def _await_ready(admin: int) -> None:
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        with suppress(Failure, OSError):
            fetch(admin, "/readyz")
            return
        time.sleep(0.02)
    raise Failure("sealgate did not become ready")
