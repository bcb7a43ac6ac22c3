"""The one place that knows which namespace serves which kind of model."""

from functools import lru_cache

from symrel.model.models import AnyModel, DataModel, MarkovModel, StorageModel, SystemModel
from symrel.model.table import FAILED_LEVEL
from symrel.quantities.markov import MarkovNamespace
from symrel.quantities.namespace import Namespace
from symrel.quantities.storage import StorageNamespace


@lru_cache(16)
def namespace_of(model: AnyModel) -> Namespace:
    """Cached, so that a report shows the solutions that the checks have already found."""
    if isinstance(model, SystemModel) and len(model.system.levels.keys() - {FAILED_LEVEL}) == 1:
        from symrel.quantities.system import SystemNamespace  # only structures need NumPy at once

        return SystemNamespace(model)
    if isinstance(model, StorageModel):
        return StorageNamespace(model)
    if isinstance(model, DataModel):
        from symrel.quantities.life_data import DataNamespace  # and only life data need SciPy

        return DataNamespace(model)
    assert isinstance(model, MarkovModel | SystemModel)
    return MarkovNamespace(model)
