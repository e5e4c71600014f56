"""The backend, the KMS double and the proxies, each with one worker, keep-alive and no access log."""

import json
import re
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from .lab import PASS_THROUGH, PASSWORD, RIG, SEALGATE, Lab
from .load import fetch
from .processes import LOAD_CORE, PATIENCE, PROXY_CORE, Failure, Server, free_port, serve

Running = AbstractContextManager[Server]

PEERS = Path(__file__).resolve().parent.parent / "peers"
NJS = "load_module /usr/lib/nginx/modules/ngx_http_js_module.so;"
# The peers allocate for their limit at start, so it is raised only for the row that needs it.
USUAL_CONNECTIONS = 1024
KMS_DELAY_MS = 20


def document(size: int) -> str:
    """A login step's answer of about `size` bytes, most of them in small members that a parser must walk."""
    entries = [{"id": n, "name": f"entry {n:05}", "active": True} for n in range(10_000, 10_000 + (size - 100) // 48)]
    attributes = {"entries": entries, "nextAuthStep": "PASSWORD_REQUIRED"}
    return json.dumps({"data": {"type": "authentication.session", "attributes": attributes}}, separators=(",", ":"))


def backend(lab: Lab) -> Running:
    port = lab.backend_port
    site = _fill("backend.conf", port=port, folder=lab.folder, password=PASSWORD, document=document(1024))
    return _nginx(lab, port, site, modules=NJS, core=LOAD_CORE)


def kms(lab: Lab) -> Running:
    port = free_port()
    command = (RIG, "kms", f"127.0.0.1:{port}", lab.key, f"--delay-ms={KMS_DELAY_MS}")
    return serve(*command, core=LOAD_CORE, port=port, log=lab.folder / f"{port}.log")


@contextmanager
def sealgate(lab: Lab, connections: int | None = None, *, settings: str = "", key: str = "") -> Iterator[Server]:
    """As shipped, with the airlock preset. `settings` and `key` are TOML with dotted keys."""
    port, admin = free_port(), free_port()
    lines = [
        'presets = ["airlock"]',
        f'server = {{ listen = "127.0.0.1:{port}", workers = 1 }}',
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
        fetch(port, PASS_THROUGH)
        yield gate


def nginx(lab: Lab, connections: int | None = None) -> Running:
    port = free_port()
    site = _fill("proxy.conf", port=port, backend=lab.backend_port, more="")
    return _nginx(lab, port, site, connections=connections)


def njs(lab: Lab) -> Running:
    port = free_port()
    login = _fill("login.conf", key=re.sub(r"-----.*-----|\s", "", lab.key.read_text()))
    return _nginx(lab, port, _fill("proxy.conf", port=port, backend=lab.backend_port, more=login), modules=NJS)


def haproxy(lab: Lab, connections: int | None = None) -> Running:
    port = free_port()
    config = lab.folder / f"{port}.cfg"
    text = _fill("haproxy.cfg", port=port, backend=lab.backend_port, connections=connections or USUAL_CONNECTIONS)
    config.write_text(text)
    return serve("haproxy", "-db", "-f", config, core=PROXY_CORE, port=port, log=config.with_suffix(".log"))


PROXIES: dict[str, Callable[[Lab, int | None], Running]] = {"sealgate": sealgate, "nginx": nginx, "HAProxy": haproxy}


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
