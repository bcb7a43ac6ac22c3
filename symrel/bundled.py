"""Where the bundled papers are."""

from pathlib import Path


def papers() -> dict[str, Path]:
    """The folders of the bundled papers, by name."""
    package = Path(__file__).parent
    # A wheel carries them inside the package, and a checkout has them beside it.
    home = package / "derivations" if (package / "derivations").is_dir() else package.parent / "derivations"
    return {folder.name: folder for folder in sorted(home.iterdir()) if (folder / "claims.toml").is_file()}
