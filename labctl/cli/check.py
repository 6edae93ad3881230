"""`labctl check`."""

from pathlib import Path
from typing import Annotated

import typer

from labctl.cli import options
from labctl.cli.speech import spoken
from labctl.errors import BenchError
from labctl.language import Message
from labctl.units import FREQUENCY, parse_positive


def check(
    bench: Annotated[Path, typer.Option(metavar="FILE", help="The bench file.")],
    freq: Annotated[str, typer.Option(metavar="F", help="Where to try the chain.")] = "900MHz",
) -> None:
    """Try each instrument of a bench file, then the whole chain."""
    frequency = parse_positive(freq, FREQUENCY, "--freq")
    from labctl.runner.check_bench import check_bench
    from labctl.runner.terminal import TerminalView
    from labctl.runs import environment_for

    source, lang = options.bench_file(bench, False, {}) or bench, spoken()
    findings = check_bench(environment_for(source, TerminalView(lang)), frequency)

    def word(key: str) -> str:
        return Message(f"check.{key}").text(lang)

    for finding in findings:
        verdict = word("passed" if finding.passed else "failed").ljust(len(word("failed")))
        print(f"{verdict}  {word(finding.subject):<10}  {finding.message.text(lang)}")
    if failed := [word(finding.subject) for finding in findings if not finding.passed]:
        raise BenchError(Message("check.not_ready", subjects=", ".join(failed)))
