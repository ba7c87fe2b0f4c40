"""Turning the plugin on: check what was asked before any test runs, then register its parts."""

import pytest

from ..errors import ReliabilityError
from ..settings.project import load_settings
from ..text.wording import printable
from .collection import Collection
from .draws import Draws, activate_in_worker
from .faults import Faults
from .hidden_failures import HiddenFailures
from .hypothesis_examples import ExampleCounter
from .journal import Journal
from .marks import Annotator
from .options import PREFIX, our_options
from .recorder import Recorder
from .request import read_request, shard_of
from .run_maker import RunMaker
from .session import Session


def activate(config: pytest.Config) -> None:
    """Register the parts that this process needs: an xdist worker records nothing itself."""
    faults, is_worker = Faults(), hasattr(config, "workerinput")
    try:
        settings = load_settings(config.rootpath, our_options(config), PREFIX)
        request = None if is_worker else read_request(config, settings)
    except ReliabilityError as error:
        raise pytest.UsageError(f"pytest-reliability: {printable(str(error))}") from error
    register = config.pluginmanager.register
    collection = Collection(config, faults, is_shard=bool(shard_of(config)))
    register(collection, "reliability-collection")
    register(Annotator(faults), "reliability-marks")
    register(HiddenFailures(), "reliability-hidden-failures")
    if settings.hypothesis_examples:
        register(ExampleCounter(faults), "reliability-hypothesis")
    if request:
        recorder = Recorder(faults)
        journal = Journal(request, collection, recorder, faults)
        register(recorder, "reliability-recorder")
        register(journal, "reliability-journal")
        maker = RunMaker(collection, recorder, journal)
        register(Session(request, maker, faults), "reliability-session")
        register(Draws(request, maker, faults), "reliability-draws")
    else:
        activate_in_worker(config, settings)
