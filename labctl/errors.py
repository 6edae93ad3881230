"""The two ways in which labctl refuses to go on."""

from labctl.language import Language, Message


class LabError(Exception):
    """An error whose text is meant for the user: it names the cause and what to do."""

    def __init__(self, message: Message | str) -> None:
        super().__init__(str(message))
        self.message = message

    def text(self, language: Language) -> str:
        """The message in `language`, which may be spelled like "en", "pt" or "pt_BR"."""
        return self.message if isinstance(self.message, str) else self.message.text(language)


class InputError(LabError, ValueError):
    """A file, flag or argument is wrong. `message` says which, and the command line exits with 2.

    >>> labctl.InputError("no such sheet").text("en")
    'no such sheet'
    """


class BenchError(LabError):
    """The bench, or the disk that logs it, has failed. `message` says how, and the command line exits with 1.

    >>> labctl.BenchError(labctl.Message("bench.rf_off")).text("pt")
    'a RF do gerador está desligada'
    """
