import pytest

from symrel.errors import InputError

TABLE = """\
state,X1,X2,X3,level
1,W,W,SB,g4
2,F,W,W,g3
3,W,F,W,g3
4,F,W,F,g2
5,F,F,W,g2
6,W,F,F,g2
7,F,F,F,g1
"""


@pytest.fixture
def table_text():
    """Two primaries that share one cold standby."""
    return TABLE


@pytest.fixture
def write(tmp_path):
    """Writes a file into a folder that already holds table.csv."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    write("table.csv", TABLE)
    return write


@pytest.fixture
def refusal():
    """The message with which a reader refuses a file."""

    def refusal(reader, path):
        with pytest.raises(InputError) as caught:
            reader(path)
        return str(caught.value)

    return refusal
