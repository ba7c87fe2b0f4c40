"""The commits that one commit contains."""

from .checkout import Checkout
from .remote import Remote


def lineage(commit: str, checkout: Checkout, remote: Remote) -> set[str]:
    """The remote answers where the checkout cannot, as when it is shallow."""
    if ancestors := checkout.ancestors(commit):
        return ancestors
    with remote.clone() as clone:
        return clone.ancestors(commit)
