"""The part of SCPI that several instruments share."""

from drivers.link.link import Link
from drivers.link.ports import LinkError
from drivers.link.replies import matched
from drivers.phrases import Phrase


def oldest_error(link: Link) -> str | None:
    """Take the oldest entry from the error queue. None if it is empty."""
    reply = link.query("SYST:ERR?")
    return reply if int(matched(r'([-+]?\d+), ?"[ -~]*"', reply)[1]) else None


def check_errors(link: Link) -> None:
    """Raise the oldest entry of the error queue. The `*CLS` that follows a failure empties the rest."""
    if reply := oldest_error(link):
        raise LinkError(Phrase("reports_error", reply=reply), Phrase("check_setting"))
