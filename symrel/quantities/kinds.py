"""The one place that knows which namespace serves which kind of model."""

from functools import lru_cache

from symrel.model.models import AnyModel, MarkovModel, SystemModel
from symrel.quantities.markov import MarkovNamespace
from symrel.quantities.namespace import Namespace


@lru_cache(16)
def namespace_of(model: AnyModel) -> Namespace:
    """Cached, so that a report shows the solutions that the checks have already found."""
    assert isinstance(model, MarkovModel | SystemModel)
    return MarkovNamespace(model)
