"""What a query costs through the link layer, against plain PyVISA, on a simulated generator."""

import time
from collections.abc import Callable

import pyvisa

from drivers.link.link import IEEE_488
from drivers.link.settings import LinkSettings, make_link
from sim_instruments.bench import PhysicalBench
from sim_instruments.rack import Rack


def seconds(write: Callable[[str], object], query: Callable[[str], str], setting: bool, count: int) -> float:
    started = time.perf_counter()
    for _ in range(count):
        if setting:
            write(":POW -10")
        query(":POW?")
    return (time.perf_counter() - started) / count


def main() -> None:
    with Rack(PhysicalBench(), {"generator": "keysight"}) as rack:
        address = rack.tables()["generator"]["address"]
        link = make_link(LinkSettings(address=address), IEEE_488, lambda direction, text: None, {})
        link.synchronise()
        manager = pyvisa.ResourceManager("@py")
        with manager.open_resource(address, read_termination="\n", write_termination="\n") as plain:
            for name, setting, count in (("query", False, 2000), ("set, then read back", True, 50)):
                ours = seconds(link.write, link.query, setting, count)
                theirs = seconds(plain.write, plain.query, setting, count)
                print(
                    f"{name}: {ours * 1e3:.3f} ms, plain PyVISA {theirs * 1e3:.3f} ms, ratio {ours / theirs:.3g}"
                )
        link.close()


if __name__ == "__main__":
    main()
