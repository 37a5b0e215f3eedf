"""What every page knows of its visitor. Pages only show; their script calls the /v1 routes."""

import re
from dataclasses import dataclass
from urllib.parse import urlencode

from stormtail_service.web.templating import fill


@dataclass(frozen=True)
class Visit:
    address: str
    """The service's, as the visitor reached it."""
    root: str
    """The prefix of every path."""
    signed_in: str | None = None
    """The owner, if the service has keys."""
    can_sign_out: bool = False

    @property
    def who(self) -> str | None:
        """A key without a name owns its data under its digest."""
        unnamed = self.signed_in and re.fullmatch(r"([0-9a-f]{8})[0-9a-f]{24}", self.signed_in)
        return f"key {unnamed[1]}" if unnamed else self.signed_in

    def url(self, path: str, **query: object) -> str:
        """What is blank is left out of the query, and a list is repeated in it."""
        given = {name: value for name, value in query.items() if value not in (None, "")}
        return f"{self.root}{path}?{urlencode(given, doseq=True)}".removesuffix("?")

    def fill(self, template: str, **values: object) -> str:
        return fill(template, visit=self, url=self.url, **values)
