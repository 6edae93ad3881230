"""A person at the terminal, who sees only what is printed and works a simulated bench by hand."""

import io
import json
import re

import numpy as np
import pytest

import labctl
from labctl.theory.impedance import impedance_function
from sim_instruments.bench import PhysicalBench

SIZES = {"fino": ("80", "1,0"), "grosso": ("8,0 cm", "3,04")}


class Person:
    """Stands in for both standard error and standard input. Speaks Portuguese, and makes slips."""

    def __init__(self):
        self.bench, self.screen, self.read = PhysicalBench(seed=7), "", 0
        self.truth, self.entries = [], 0
        self.slips = {3: ["", "1O,5"], 8: ["999"], 12: ["12,3,4", "doze"]}
        self.queue = []

    def write(self, text):
        self.screen += text

    def flush(self):
        pass

    def isatty(self):
        return False

    def readline(self):
        assert len(self.screen) < 10**5, self.screen[-2000:]
        question, self.read = self.screen[self.read :].rpartition("\n> ")[2], len(self.screen)
        if not self.queue:
            self.queue = self.plan(question)
        return self.queue.pop(0) + "\n"

    def plan(self, question):
        value = self.work(question)
        if not isinstance(value, float):
            return [value or ""]
        self.entries += 1
        right = f"{value:.2f}".replace(".", ",")
        if self.entries in (20, 41):  # a believable wrong entry, noticed only at the next prompt
            return [f"{value + 1:.2f}", "corrigir", right]
        return [*self.slips.get(self.entries, []), right]

    def work(self, question):
        bench = self.bench
        knobs = {
            "MHz": lambda v: bench.set_frequency(v * 1e6),
            "dBm": bench.set_level,
            "dB": bench.set_attenuation,
        }
        for number, unit in re.findall(r"para (-?[\d,]+) (MHz|dBm|dB)", question):
            knobs[unit](float(number.replace(",", ".")))
        if "AM interna" in question:
            bench.set_modulation(True)
        if "a RF." in question:
            bench.set_output("Desligue" not in question)
        if "com o curto ele ficou" in question:
            self.search("toco")
            question = question.partition("com o curto ele ficou")[2]
        if match := re.match(r"Meça (a altura|o diâmetro).* (fino|grosso)", question):
            return SIZES[match[2]][match[1] == "o diâmetro"]
        if "crescem" in question:
            return "s"
        if re.search("Coloque|Monte|Confirme", question):
            return self.mount(question)
        return self.search(question) if re.search(r"\[(cm|dB)\]", question) else None

    def mount(self, question):
        if "curto" in question:
            return self.bench.mount_short()
        kind = (
            "folded" if "dobrado" in question else "parasitic" if "segunda haste" in question else "monopole"
        )
        geometry = labctl.Geometry(
            kind, 0.08, 1e-3 if "fino" in question else 3.04e-3, None if kind == "monopole" else 0.015
        )
        return self.bench.mount(impedance_function(geometry))

    def search(self, question):
        bench, half = self.bench, 299_792_458 / self.bench.frequency / 2
        if "toco" in question:
            bench.move_stub(half / 2 + 0.013)
            return bench.stub_position * 100
        coarse = min(np.arange(0.02, 0.02 + half, 2e-3), key=lambda x: bench.settled_db(x, attenuation_db=30))
        lowest = min(coarse + np.arange(-20, 21) * 1e-4, key=lambda x: bench.settled_db(x, attenuation_db=30))
        if "[cm]" in question:
            return float(lowest + half * ("vizinho" in question)) * 100
        if impedance := bench.true_impedance(bench.frequency):
            self.truth.append(impedance)
        added = round(
            bench.settled_db(lowest + half / 2, attenuation_db=50)
            - bench.settled_db(lowest, attenuation_db=50)
        )
        return (
            added
            + bench.settled_db(lowest + half / 2, attenuation_db=40 + added)
            - bench.settled_db(lowest, attenuation_db=40)
        )


def test_a_whole_run_by_hand(labctl_cli, monkeypatch, tmp_path):
    person = Person()
    with monkeypatch.context() as patch:
        patch.setattr("sys.stdin", person)
        patch.setattr("sys.stderr", person)
        code, out, _ = labctl_cli(
            "run", "--bench", "hand", "--out", tmp_path, "--lang", "pt-BR", "--json", "--no-report"
        )
    assert code == 0, person.screen
    document = json.loads(out)
    assert document["complete"] and not document["simulated"] and not document["warnings"]
    for row, truth in zip(document["rows"], person.truth, strict=True):
        z = complex(row["r_ohm"], row["x_ohm"])
        assert abs((z - 50) / (z + 50) - (truth - 50) / (truth + 50)) < 0.015
    assert (
        person.entries == 23 * 2 + 11 + 1
    )  # minimum and dB for each wave, each short's stub, a second minimum
    assert person.screen.count("não é um número") == 4 and "999 cm não está entre 0 e" in person.screen
    assert person.screen.count("Corrigindo") == 2
    assert not person.bench.rf_on and person.bench.attenuation_db == 60


@pytest.mark.parametrize("typed", ["", "80\n1\n"])
def test_input_that_ends_early_is_one_line_and_can_be_resumed(labctl_cli, monkeypatch, tmp_path, typed):
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    code, _, err = labctl_cli("run", "--bench", "hand", "--out", tmp_path)
    assert code == 2 and "input ended" in err.splitlines()[-1] and "labctl resume" in err.splitlines()[-1]
    assert ("geometry,thin" in (tmp_path / "readings.csv").read_text()) == bool(typed)
