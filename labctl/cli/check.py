"""`labctl check`."""

from pathlib import Path
from typing import Annotated

import typer

from labctl.cli import options
from labctl.errors import BenchError
from labctl.units import FREQUENCY, parse_positive


def check(
    bench: Annotated[Path, typer.Option(metavar="FILE", help="The bench file.")],
    freq: Annotated[str, typer.Option(metavar="F", help="Where to try the chain.")] = "900MHz",
    lang: options.Lang = "en",
) -> None:
    """Try each instrument of a bench file, then the whole chain."""
    frequency = parse_positive(freq, FREQUENCY, "--freq")
    from labctl.runner.check_bench import check_bench
    from labctl.runner.terminal import TerminalView
    from labctl.runs import environment_for

    findings = check_bench(
        environment_for(options.bench_file(bench, False, {}) or bench, TerminalView(lang)), frequency
    )
    for finding in findings:
        print(f"{'ok  ' if finding.passed else 'FAIL'}  {finding.subject:<10}  {finding.text}")
    if failed := [finding.subject for finding in findings if not finding.passed]:
        raise BenchError(f"the bench is not ready: see to {', '.join(failed)}, and check again")
