import json
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from evaluators.errors import InputError, nearest
from studies.cli.options import AsJson

EXAMPLES = Path(__file__).parents[2] / "examples"
NAMES = sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to put it in.")],
    example: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of: {', '.join(NAMES)}.")
    ] = "cylinder_head",
    as_json: AsJson = False,
) -> None:
    """Copy an example study to edit."""
    from studies.formats.study_file import MODELS
    from studies.output.files.ownership import claim

    if example not in NAMES:
        raise InputError(f"there is no example '{example}'. {nearest(example, NAMES)}")
    tables = sorted(path.name for path in EXAMPLES.glob(f"{example}_*.csv"))
    names = list(dict.fromkeys([*_with_its_inputs(f"{example}.toml"), *tables]))
    try:
        missing = [name for name in names if not _already_there(folder, name)]
        folder.mkdir(parents=True, exist_ok=True)
        for name in missing:
            with (folder / name).open("xb") as copy:
                copy.write((EXAMPLES / name).read_bytes())
        for name in (name for name in missing if name.endswith("_fitted.csv")):
            claim(folder / name)  # so that `fit --out` may write it again
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Choose another folder.") from None
    study = folder / names[0]
    if as_json:
        print(json.dumps({"study": str(study), "files": [str(folder / name) for name in names]}))
        return
    verb = "reliability" if _contents(names[0])["kind"] in MODELS else "run"
    quoted = f'"{study}"' if " " in str(study) else study
    print(
        f"{folder} now holds {', '.join(names)}. Edit them, then:\n\n  linewright {verb} {quoted}"
    )


def _already_there(folder: Path, name: str) -> bool:
    """Whether an unchanged copy of an example's input is there. Anything else is refused."""
    path = folder / name
    if not path.exists():
        return False
    if name.endswith(".toml") or path.read_bytes() != (EXAMPLES / name).read_bytes():
        raise InputError(f"{path} exists, and is left as it is. Choose another folder.")
    return True


def _contents(name: str) -> dict[str, object]:
    return tomllib.loads((EXAMPLES / name).read_text(encoding="utf-8"))


def _with_its_inputs(value: object) -> Iterator[str]:
    """The example files that a value names, and those that they name."""
    if isinstance(value, dict):
        for item in value.values():
            yield from _with_its_inputs(item)
    elif isinstance(value, str) and any(path.name == value for path in EXAMPLES.iterdir()):
        yield value
        if value.endswith(".toml"):
            yield from _with_its_inputs(_contents(value))
