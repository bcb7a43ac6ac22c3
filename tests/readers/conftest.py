import pytest

from symrel.errors import InputError


@pytest.fixture
def refusal():
    """The message with which a reader refuses a file."""

    def refusal(reader, path):
        with pytest.raises(InputError) as caught:
            reader(path)
        return str(caught.value)

    return refusal
