"""Memory while a large upload passes."""

import json
import threading
from dataclasses import replace
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, HTTPServer

from .. import load, servers
from ..lab import PASSWORD, Lab
from ..processes import PATIENCE, Failure, Server
from ..report import Row, beside

MEGABYTE = bytes(range(250)) * 4000
RULE = '[[decrypt]]\npath = "/upload"\nfields = ["password"]'


class Receiver(BaseHTTPRequestHandler):
    """Answers 200 only to a whole body that ends with the plaintext."""

    def do_POST(self) -> None:
        left, end = int(self.headers["Content-Length"]), b""
        while left and (piece := self.rfile.read(min(left, 1 << 20))):
            left, end = left - len(piece), (end + piece[-100:])[-100:]
        self._answer(200 if not left and PASSWORD.encode() in end else 401)

    def do_GET(self) -> None:
        self._answer(200)

    def log_message(self, format: str, *args: object) -> None:
        pass

    def _answer(self, status: int) -> None:
        self.send_response(status)
        self.send_header("Content-Length", "0")
        self.end_headers()


def memory(lab: Lab) -> list[Row]:
    """peak memory during a 200 MB upload with a sealed password after the file"""
    megabytes = lab.scaled(200)
    with HTTPServer(("127.0.0.1", 0), Receiver) as receiver:
        threading.Thread(target=receiver.serve_forever, daemon=True).start()
        lab = replace(lab.with_few_rounds(), backend_port=receiver.server_port)

        def through_sealgate() -> float:
            with servers.sealgate(lab, settings=RULE) as gate:
                return _peak(gate, megabytes, json.loads(load.seal(gate, 1).bodies[0])["password"])

        def through_nginx() -> float:
            with servers.nginx(lab) as nginx:
                return _peak(nginx, megabytes, PASSWORD)

        try:
            peak = lab.sample({"sealgate": through_sealgate, "nginx": through_nginx}, "MB")
        finally:
            receiver.shutdown()
    return [beside("", f"Peak memory during a {megabytes} MB upload on a decrypt route", peak)]


def _peak(proxy: Server, megabytes: int, password: str) -> float:
    part = "--edge\r\nContent-Disposition: form-data; name={}\r\n\r\n".format
    start, end = part('"video"; filename="holiday.mp4"'), "\r\n" + part('"password"') + password + "\r\n--edge--\r\n"
    pieces = [start.encode(), *[MEGABYTE] * megabytes, end.encode()]
    headers = {"Content-Type": "multipart/form-data; boundary=edge", "Content-Length": str(sum(map(len, pieces)))}
    connection = HTTPConnection("127.0.0.1", proxy.port, timeout=PATIENCE)
    connection.request("POST", "/upload", pieces, headers)
    status = connection.getresponse().status
    connection.close()
    if status != 200:
        raise Failure(f"the upload was answered with status {status}")
    return proxy.megabytes("VmHWM")
