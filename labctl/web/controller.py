"""One bench behind the page: at most one run at a time, on a thread of its own."""

import logging
import random
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Literal

from labctl.dataset import Method
from labctl.errors import InputError, LabError
from labctl.language import Language, Message
from labctl.runner.view import Text
from labctl.runs import BenchSource, Rods, resume_session, run_experiment
from labctl.session.history import WaveKey
from labctl.session.setup import read_setup
from labctl.simulation.bench import SimulatedBench
from labctl.web.store import SessionStore
from labctl.web.view import PageView

Status = Literal["idle", "running", "finished", "stopped", "failed"]
_Work = Callable[[BenchSource, PageView], object]


class RunController:
    """`bench` is a bench file, or None for a simulated bench with these `simulation` settings."""

    def __init__(
        self, folder: Path, bench: Path | None, simulation: dict[str, Any], pace: float = 0.02
    ) -> None:
        self.store, self.bench, self.simulation, self.pace = SessionStore(folder), bench, simulation, pace
        self.view = PageView()
        self.name: str | None = None
        self.status: Status = "idle"
        self.error: Text | None = None
        self.practice: SimulatedBench | None = None
        self._thread: threading.Thread | None = None
        self._lock = threading.Lock()

    def start(
        self, rods: Rods, method: Method, steps: str | None, practice: bool, language: Language
    ) -> None:
        settings = {"seed": random.randrange(10**6), **self.simulation}
        if practice:
            settings |= {"layout": "hand", "practice": True}
        folder = self.store.new_folder("run")

        def work(bench: BenchSource, view: PageView) -> object:
            return run_experiment(bench, folder, steps=steps, method=method, rods=rods, view=view)

        self._launch(folder, settings, work, language)

    def resume(self, name: str, language: Language, again: Sequence[WaveKey] = ()) -> None:
        folder = self.store.folder(name)
        settings = read_setup(folder).simulation
        if self.bench is None and settings is None:
            raise InputError(Message("page.other_bench"))

        def work(bench: BenchSource, view: PageView) -> object:
            return resume_session(folder, bench=bench, again=again, view=view)

        self._launch(folder, settings or {}, work, language)

    def measure_again(self, key: WaveKey, language: Language) -> None:
        with self._lock:
            if self.status == "running":
                self.view.measure_again(key)
                return
        self.resume(self.name or "", language, [key])

    def close(self) -> None:
        """Stop the run, and wait until the bench is safe."""
        self.view.stop()
        if self._thread is not None:
            self._thread.join()

    def _launch(self, folder: Path, settings: dict[str, Any], work: _Work, language: Language) -> None:
        with self._lock:
            if self.status == "running":
                raise InputError(Message("page.busy"))
            unattended = self.bench is None and not settings.get("practice")
            self.view = PageView(self.pace if unattended else 0.0)
            self.name, self.status, self.error = folder.name, "running", None
            self._thread = threading.Thread(target=self._work, args=(folder, settings, work, language))
            self._thread.start()

    def _work(self, folder: Path, settings: dict[str, Any], work: _Work, language: Language) -> None:
        status: Status = "failed"
        view = self.view
        try:
            with ExitStack() as stack:
                bench = self.bench or stack.enter_context(SimulatedBench(**settings))
                if isinstance(bench, SimulatedBench) and bench.settings.practice:
                    self.practice = bench
                work(bench, view)
            self.store.report(folder.name, language)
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
        if status == "finished" and view.again:  # asked for as the run was ending
            self.resume(folder.name, language, list(view.again))
