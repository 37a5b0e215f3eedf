"""The client's one exception."""


class ProblemError(Exception):
    """The service refused a request, a job failed or was cancelled, or no answer came.

    `code` is a stable name for programs and `detail` gives the cause and the remedy. `status` is
    the HTTP status, or None if no answer came. `instance` is the job's URL, if there is a job.
    """

    def __init__(
        self, code: str, detail: str, status: int | None = None, instance: str | None = None
    ) -> None:
        super().__init__(code, detail, status, instance)
        self.code, self.detail, self.status, self.instance = code, detail, status, instance

    def __str__(self) -> str:
        return f"{self.detail} ({self.code})"
