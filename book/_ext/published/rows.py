"""A published figure beside ours, and a group of them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """`independent` is a calculation made without the library, where there is one.

    `margin` is for a figure that depends on random numbers or on unpublished details.
    """

    quantity: str
    published: str | None
    computed: float
    independent: str | None = None
    margin: float = 0.0

    @property
    def decimals(self) -> int:
        return len((self.published or self.independent or "").partition(".")[2])

    @property
    def agrees(self) -> bool | None:
        """Whether the computed value rounds to the published one."""
        if self.published is None:
            return None
        return bool(round(self.computed, self.decimals) == float(self.published))


@dataclass(frozen=True)
class Case:
    title: str
    source: str
    rows: list[Row]
    remark: str = ""
