"""The matcher's real service on loopback: Redis, Celery workers and the Flask app, as processes."""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import requests

from tests.openreview.fake_server import TOKEN

_WEB = """
import sys
from matcher.service.server import app
app.config.update(OPENREVIEW_BASEURL=sys.argv[1] + "/v1", OPENREVIEW_BASEURL_V2=sys.argv[1])
app.run(host="127.0.0.1", port=int(sys.argv[2]))
"""
_SETTINGS = """
from matcher.service.config.celery_default import *
broker_url = result_backend = "redis://127.0.0.1:{port}/0"
"""


def wait_for(condition, what):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.05)


class Stack:
    def __init__(self, folder):
        self.folder, self._processes = folder, {}
        # Both are held at once, so that they differ.
        with socket.socket() as one, socket.socket() as other:
            one.bind(("127.0.0.1", 0))
            other.bind(("127.0.0.1", 0))
            self._redis, self._web = one.getsockname()[1], other.getsockname()[1]
        (folder / "site_settings.py").write_text(_SETTINGS.format(port=self._redis))
        foreign = ("OPENREVIEW_", "CELERY_", "COBRA_", "FLASK_")
        self._env = {k: v for k, v in os.environ.items() if not k.startswith(foreign)} | {
            "PYTHONPATH": os.pathsep.join([str(folder), str(Path(__file__).parents[2])]),
            "CELERY_CONFIG_MODULE": "site_settings",
            "C_FORCE_ROOT": "1",
            "no_proxy": "127.0.0.1",
        }

    def start_redis(self):
        flags = ("--bind", "127.0.0.1", "--port", self._redis, "--save", "")
        self._start("redis", "redis-server", *flags)
        self.wait_until_logged("redis", "Ready to accept")

    def start_web(self, openreview_url):
        self._start("web", sys.executable, "-c", _WEB, openreview_url, self._web)

    def start_worker(self, name, *flags, **env):
        app = ("-m", "celery", "--app", "matcher.service.server.celery_app")
        lean = ("--concurrency=1", "--without-mingle", "--without-gossip", "--loglevel=INFO")
        self._start(
            name, sys.executable, *app, "worker", "-n", f"{name}@test", *lean, *flags, **env
        )

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def wait_until_logged(self, name, words):
        process = self._processes[name]
        wait_for(lambda: words in self.log(name) or process.poll() is not None, name)
        assert words in self.log(name), self.log(name)

    def exit_status(self, name):
        return self._processes[name].wait(120)

    def match(self, note_id, worker="ours"):
        """Wait for the task's end, since it reads the note once more after the last status."""

        def finished():
            return self.log(worker).count(f"matching[{note_id}] succeeded")

        earlier = finished()
        reply = requests.post(
            f"http://127.0.0.1:{self._web}/match",
            json={"configNoteId": note_id},
            headers={"Authorization": f"Bearer {TOKEN}"},
            timeout=120,
        )
        assert reply.status_code == 200, reply.text
        wait_for(lambda: finished() > earlier, "the matching")

    def check(self, *flags, **env):
        command = [sys.executable, "-m", "cobra_matcher.plugin.check", "--timeout", "2", *flags]
        options = {"capture_output": True, "text": True, "timeout": 120}
        return subprocess.run(command, cwd=self.folder, env=self._env | env, **options)

    def stop(self, *names):
        for name in names or list(reversed(self._processes)):
            process = self._processes.pop(name)
            process.terminate()
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                process.kill()

    def _start(self, name, *command, **env):
        with (self.folder / f"{name}.log").open("w") as log:
            self._processes[name] = subprocess.Popen(
                list(map(str, command)),
                cwd=self.folder,
                env=self._env | env,
                stdout=log,
                stderr=log,
            )
