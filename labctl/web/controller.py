"""One bench behind the page: at most one run at a time, on a thread of its own."""

import logging
import random
import threading
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from labctl import runs
from labctl.errors import InputError, LabError
from labctl.language import Language, Message
from labctl.runner.request import RunRequest
from labctl.runner.view import Again, Edit, Request, Text
from labctl.session.log import read_rows
from labctl.session.rows import LOG_NAME
from labctl.session.setup import read_setup
from labctl.simulation.bench import SimulatedBench
from labctl.web.store import SessionStore
from labctl.web.view import PageView

Status = Literal["idle", "running", "finished", "stopped", "failed"]
_Work = Callable[[SimulatedBench | None, PageView], object]


class RunController:
    """Starts, resumes and stops the page's runs.

    `bench` is a bench file, or None for a simulated bench with these `simulation` settings. `defaults` are fields
    of a RunRequest, such as `procedures`, for what the page does not say.
    """

    def __init__(
        self,
        folder: Path,
        bench: Path | None,
        simulation: dict[str, Any],
        pace: float = 0.02,
        **defaults: Any,
    ) -> None:
        self.store, self.bench, self.pace, self.defaults = SessionStore(folder), bench, pace, defaults
        # A worn bench must stay the same one, or a calibration would not fit the run after it.
        self.simulation = ({"seed": random.randrange(10**6)} if simulation.get("wear") else {}) | simulation
        self.view = PageView()
        self.name: str | None = None
        self.status: Status = "idle"
        self.error: Text | None = None
        self.simulated = bench is None
        self.practice: SimulatedBench | None = None
        self._thread: threading.Thread | None = None
        self._lock = threading.Lock()

    def with_defaults(self, request: RunRequest) -> RunRequest:
        """The request, with this server's `defaults` for what it leaves out. A calibration takes none."""
        missing = {name: each for name, each in self.defaults.items() if getattr(request, name) in (None, ())}
        return request if request.standards else replace(request, **missing)

    def start(
        self,
        request: RunRequest,
        practice: bool,
        language: Language,
        anywhere: bool = False,
        sound_card: bool = False,
    ) -> None:
        """Begin the experiment, or a calibration. With `practice`, a person works the simulated bench.

        A server with a real bench simulates one for that only if practice is allowed `anywhere`.
        """
        settings = {"seed": random.randrange(10**6), **self.simulation}
        settings |= {"layout": "hand", "practice": True} if practice else {}
        settings |= {"models": {"meter": "soundcard"}} if sound_card else {}
        is_real = self.bench is not None and not (practice and anywhere)
        folder = self.store.new_folder(
            "calibration" if request.standards else "practice" if practice and anywhere else "run"
        )

        def work(simulated: SimulatedBench | None, view: PageView) -> object:
            return runs.start(request, simulated or self.bench or "", folder, view)

        self._launch(folder, None if is_real else settings, work, language)

    def resume(self, name: str, language: Language, requests: Sequence[Request] = ()) -> None:
        """Carry a session on at the bench that it was taken on, which need not be this server's."""
        folder = self.store.folder(name)
        setup = read_setup(folder)
        if self.bench is None and not setup.simulated:
            raise InputError(Message("page.other_bench"))
        again = tuple(each.key for each in requests if isinstance(each, Again))
        edits = {each.number: each.typed for each in requests if isinstance(each, Edit)}

        def work(simulated: SimulatedBench | None, view: PageView) -> object:
            return runs.resume(RunRequest(again=again, edits=edits), folder, simulated, view, renewing=True)

        self._launch(folder, setup.simulation, work, language)

    def ask_for(self, request: Request, language: Language) -> None:
        """Pass a correction to the run in progress, or else resume the last one with it."""
        with self._lock:
            if self.status == "running":
                self.view.ask_for(request)
                return
        self.resume(self.name or "", language, [request])

    def close(self) -> None:
        """Stop the run, and wait until the bench is safe."""
        self.view.stop()
        if self._thread is not None:
            self._thread.join()

    def _launch(self, folder: Path, settings: dict[str, Any] | None, work: _Work, language: Language) -> None:
        with self._lock:
            if self.status == "running":
                raise InputError(Message("page.busy"))
            unattended = settings is not None and not settings.get("practice")
            before, self.view = self.view, PageView(self.pace if unattended else 0.0, language)
            if folder.name == self.name:
                self.view.rows, self.view.counts = before.rows, before.counts
            self.name, self.status, self.error = folder.name, "running", None
            self.simulated = settings is not None
            self._thread = threading.Thread(target=self._work, args=(folder, settings, work, language))
            self._thread.start()

    def _work(self, folder: Path, settings: dict[str, Any] | None, work: _Work, language: Language) -> None:
        status: Status = "failed"
        view = self.view
        try:
            with nullcontext() if settings is None else SimulatedBench(**settings) as simulated:
                self.practice = simulated if simulated and simulated.settings.practice else None
                work(simulated, view)
            view.rows = read_rows(folder / LOG_NAME)
            self.store.report(folder.name, language, tell=partial(view.say, warning=True))
            status = "finished"
        except KeyboardInterrupt:
            status = "stopped"
        except LabError as error:
            self.error = error.message
        except Exception as error:  # a user's procedure or driver: the page must not wait for ever
            logging.getLogger(__name__).exception("the run failed")
            self.error = f"{type(error).__name__}: {error}"
        with self._lock:
            self.status, self.practice = status, None
        if status == "finished" and view.requests:  # asked for as the run was ending
            self.resume(folder.name, language, list(view.requests))
