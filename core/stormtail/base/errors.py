"""The one error that a caller can mend."""


class InputError(ValueError):
    """The data or options cannot be analysed; the message names the cause and the remedy."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message
