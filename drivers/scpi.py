"""The part of SCPI that several instruments share."""

from drivers.link.link import Link
from drivers.link.ports import LinkError
from drivers.link.replies import matched


def check_errors(link: Link) -> None:
    """Raise the oldest entry of the error queue. The `*CLS` that follows a failure empties the rest."""
    reply = link.query("SYST:ERR?")
    if int(matched(r'([-+]?\d+), ?"[ -~]*"', reply)[1]):
        raise LinkError(f"it reports the error {reply}")
