"""The files that a command line names, sorted into inputs and outputs."""

import os
from argparse import Namespace
from pathlib import Path, PosixPath, WindowsPath
from typing import TYPE_CHECKING

# These flags are parsed as text, because they may also hold an address or a name.
_FILE_VARIABLES = {
    "keystore": "ETH_KEYSTORE",
    "password_file": "ETH_PASSWORD",
    "court": "TRIOBOL_COURT",
}

if TYPE_CHECKING:
    _Path = Path
else:
    # Python 3.11 cannot subclass `Path` itself.
    _Path = WindowsPath if os.name == "nt" else PosixPath


class OutputFile(_Path):
    """A path that the command is to write."""


def named_files(arguments: Namespace) -> tuple[list[Path], list[Path]]:
    """The inputs and the outputs. Any path that is not marked as an output is an input."""
    inputs: list[Path] = []
    outputs: list[Path] = []
    for name, value in vars(arguments).items():
        if name in _FILE_VARIABLES and (text := value or os.environ.get(_FILE_VARIABLES[name])):
            inputs.append(Path(text))
            continue
        for each in value if isinstance(value, list | tuple) else [value]:
            if isinstance(each, Path):
                (outputs if isinstance(each, OutputFile) else inputs).append(each)
    return inputs, outputs
