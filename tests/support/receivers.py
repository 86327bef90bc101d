"""Things on loopback that notifications can be sent to."""

import email
import email.policy
import json
import socketserver
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.support.tools import free_port, wait_for

TOKEN = "s3cretT0ken"


class _Served:
    """A context manager. `stop` and `start` keep the port."""

    def __init__(self):
        self.port, self.received, self._server = free_port(), [], None

    def start(self):
        self._server = self._make_server()
        self._server.daemon_threads, self._server.owner = True, self
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def stop(self):
        if self._server:
            self._server.shutdown()
            self._server.server_close()
        self._server = None

    def wait(self, count=1):
        wait_for(lambda: len(self.received) >= count, f"{count} notifications")
        return self.received[count - 1]

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


class Webhook(_Served):
    """`received` holds the JSON that it took. It gives `status` and `answer`, while `answering` is set."""

    def __init__(self):
        super().__init__()
        self.status, self.paths, self.answering = 200, [], threading.Event()
        self.answering.set()
        self.answer = {}
        self.url = f"http://127.0.0.1:{self.port}/hook/{TOKEN}"

    @property
    def titles(self):
        return [message["title"] for message in self.received]

    def _make_server(self):
        return ThreadingHTTPServer(("127.0.0.1", self.port), _Hook)

    def __exit__(self, *_):
        self.answering.set()
        self.stop()


class _Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        hook = self.server.owner
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])) or "null")
        hook.paths.append(self.path)
        if hook.status == 200:
            hook.received.append(message)
        hook.answering.wait()
        answer = json.dumps(hook.answer).encode()
        try:
            self.send_response(hook.status)
            self.send_header("Content-Length", str(len(answer)))
            self.send_header("Location", "/moved")
            self.end_headers()
            self.wfile.write(answer)
        except ConnectionError:
            pass  # the sender was killed, or gave up

    def log_message(self, *_):
        pass


class MailServer(_Served):
    """Unencrypted SMTP. It takes any mail, and refuses any login."""

    def _make_server(self):
        return socketserver.ThreadingTCPServer(("127.0.0.1", self.port), _Smtp)


class _Smtp(socketserver.StreamRequestHandler):
    def handle(self):
        answers = {b"EHLO": b"250-test\r\n250 AUTH PLAIN", b"AUTH": b"535 no", b"QUIT": b"221 bye"}
        self.wfile.write(b"220 test\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.owner.received.append(email.message_from_bytes(text, policy=email.policy.default))
            self.wfile.write(answers.get(line[:4].upper(), b"250 ok") + b"\r\n")
