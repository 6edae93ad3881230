"""Closing the console's window on Windows, against a stand-in for kernel32. No test here has run on Windows."""

import errno
import io
import signal
import sys
import threading
import time

import pytest
import tomli_w

import labctl
from labctl.process import console
from labctl.runner import run
from labctl.runner.request import RunRequest
from labctl.runner.view import View
from labctl.simulation.remote import serve_operator
from labctl.web.controller import RunController

CTRL_C, CLOSE = 0, 2


class Windows(io.StringIO):
    """Calls the handler on a thread of its own and notes the bench's state as it returns, when a program is ended.

    As standard input, it blocks as the keyboard does: no signal ends a read, and only CancelIoEx does.
    """

    def __init__(self):
        super().__init__()
        self.handlers, self.cancelled, self.thread = [], threading.Event(), None
        self.look = self.seen = None

    def SetConsoleCtrlHandler(self, handler, add):
        (self.handlers.append if add else self.handlers.remove)(handler)

    def GetStdHandle(self, number):
        return {-10: "keyboard"}[number]

    def CancelIoEx(self, handle, overlapped):
        assert handle == "keyboard"
        self.cancelled.set()

    def close_window(self):
        def dispatch():
            self.handlers[-1](CLOSE)
            self.seen = self.look()

        if self.thread is None:
            self.thread = threading.Thread(target=dispatch)
            self.thread.start()

    def readline(self):
        if not self.look()[0]:  # until RF is on, agree to whatever is asked
            return "\n"
        try:
            self.close_window()
            time.sleep(0.05)
        except KeyboardInterrupt:
            assert self.cancelled.wait(10)
            raise
        assert self.cancelled.wait(10)
        raise OSError(errno.EINTR, "aborted")

    def at_the_end(self):
        self.thread.join()
        assert self.handlers == []
        return self.seen


@pytest.fixture
def windows(monkeypatch):
    kernel, make_safe = Windows(), run.make_safe
    monkeypatch.setattr(console, "_kernel", lambda: kernel)

    def slowly(*arguments, **keywords):
        time.sleep(0.2)  # a handler that did not wait would be seen to return first
        return make_safe(*arguments, **keywords)

    monkeypatch.setattr(run, "make_safe", slowly)
    return kernel


def watch(windows, bench):
    windows.look = lambda: (bench.physical.rf_on, bench.physical.moving)


def test_closing_the_window_waits_for_the_safe_stop(windows, simulated_bench, tmp_path):
    watch(windows, bench := simulated_bench())

    class Closing(View):
        def progress(self, history, done, total):
            if bench.physical.rf_on and windows.thread is None:
                assert not windows.handlers[-1](CTRL_C)  # which is left to Python
                windows.close_window()

    with pytest.raises(KeyboardInterrupt):
        labctl.run_experiment(bench, tmp_path, view=Closing())
    assert windows.at_the_end() == (False, False) and bench.physical.attenuation_db == 90


def test_a_run_that_waits_at_a_prompt(windows, simulated_bench, labctl_cli, monkeypatch, tmp_path):
    watch(windows, bench := simulated_bench(models={"stub": "manual"}))
    (tmp_path / "bench.toml").write_text(tomli_w.dumps(bench.table))
    monkeypatch.setattr("labctl.runs.WallClock", lambda: bench.rack.clock)
    monkeypatch.setattr(sys, "stdin", windows)
    flags = ["--bench", tmp_path / "bench.toml", "--freq", "900MHz", "--out", tmp_path / "out"]
    assert labctl_cli("measure", *flags)[0] == 130
    assert windows.at_the_end() == (False, False) and windows.cancelled.is_set()


@pytest.mark.parametrize("command", ["check", "serve"])
def test_check_and_serve(windows, simulated_bench, labctl_cli, monkeypatch, tmp_path, command):
    watch(windows, bench := simulated_bench())
    switch, begin = bench.physical.set_output, RunController.__init__

    def set_output(on):
        switch(on)
        if on:
            windows.close_window()

    def started(self, *arguments, **keywords):
        begin(self, *arguments, **keywords)
        threading.Timer(0.3, self.start, (RunRequest(), False, "en")).start()

    monkeypatch.setattr(bench.physical, "set_output", set_output)
    monkeypatch.setattr(RunController, "__init__", started)
    with serve_operator(bench.operator, bench.rack.clock) as port:
        (tmp_path / "bench.toml").write_text(tomli_w.dumps(bench.table | {"simulation": {"port": port}}))
        flags = ["--port", 0, "--out", tmp_path] if command == "serve" else []
        assert labctl_cli(command, "--bench", tmp_path / "bench.toml", *flags)[0] == 130
    assert windows.at_the_end() == (False, False)


def test_a_signal_just_after_the_input_has_ended_does_not_skip_the_stop(
    simulated_bench, monkeypatch, tmp_path
):
    bench, shield = simulated_bench(), run.uninterrupted

    class Ending(View):
        def progress(self, history, done, total):
            if bench.physical.rf_on:
                raise labctl.InputError("the input has ended")

    def late(unless):
        signal.raise_signal(signal.SIGINT)
        return shield(unless)

    monkeypatch.setattr(run, "uninterrupted", late)
    with pytest.raises(KeyboardInterrupt):
        labctl.measure_load(bench, tmp_path, [9e8], view=Ending())
    assert not bench.physical.rf_on
