"""The posterior distribution of one quantity."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ..errors import UsageError


@dataclass(frozen=True)
class Summary:
    """A distribution in five figures. `low` and `high` bound a central 95% interval."""

    mean: float
    sd: float
    median: float
    low: float
    high: float


class Distribution(ABC):
    """What a fitted model believes about one quantity, such as the remaining defects."""

    @property
    @abstractmethod
    def mean(self) -> float:
        """The expected value."""

    @property
    @abstractmethod
    def sd(self) -> float:
        """The standard deviation."""

    @abstractmethod
    def cdf(self, value: float) -> float:
        """The probability that the quantity is at most `value`."""

    @abstractmethod
    def _quantile(self, probability: float) -> float: ...

    def quantile(self, probability: float) -> float:
        """The least value at which `cdf` reaches `probability`."""
        check_probability("a quantile's probability", probability)
        return self._quantile(probability)

    def summary(self) -> Summary:
        """The mean, standard deviation, median and central 95% interval."""
        median, low, high = (float(self._quantile(each)) for each in (0.5, 0.025, 0.975))
        return Summary(float(self.mean), float(self.sd), median, low, high)


def check_probability(what: str, value: float) -> None:
    """Refuse a value that is not strictly between 0 and 1."""
    if not 0 < value < 1:
        raise UsageError(f"{what} must be above 0 and below 1, not {value!r}")
