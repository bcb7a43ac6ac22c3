"""The one place that knows which namespace serves which kind of model."""

from functools import lru_cache

from symrel.model.markov_model import MarkovModel
from symrel.quantities.markov import MarkovNamespace
from symrel.quantities.namespace import Namespace


@lru_cache(16)
def namespace_of(model: MarkovModel) -> Namespace:
    """Cached, so that a report shows the solutions that the checks have already found."""
    return MarkovNamespace(model)
