import pytest

from symrel.readers.text import read_text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(
            ("λ = 1 대기\n", name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp949")
        ),
        ("state,X1\n", "utf-16-le"),
        ("rate = 'λ'\n", "cp949"),
        ("狀態 상태표\n", "cp949"),
        ("Größe, état – Änderung\n", "cp1252"),
        ("Änderung\n", "cp1252"),
        ("mäßig\n", "cp1252"),
    ],
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(write, text, encoding, ending):
    assert read_text(write("file", text.replace("\n", ending).encode(encoding))) == text


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"), (b"PK\x03\x04\x14\0", "text is needed")],
)
def test_binary_files(write, refusal, content, message):
    assert message in refusal(read_text, write("file", content))


def test_paths_that_cannot_be_read(write, refusal, tmp_path):
    assert "no such file. Did you mean table.csv?" in refusal(read_text, tmp_path / "tabel.csv")
    assert "this is a folder" in refusal(read_text, tmp_path)
    assert "larger than the limit" in refusal(lambda path: read_text(path, 10), tmp_path / "table.csv")


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(write, refusal):
    content = "Größe, état, Änderung, mäßig\n".encode() + b"caf\xe9"
    assert "file:2: the file is UTF-8, but" in refusal(read_text, write("file", content))
