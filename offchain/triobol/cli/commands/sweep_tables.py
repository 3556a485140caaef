"""Where a sweep's tables come from: files, folders, or a rule that makes one for each cell."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from triobol.cli.flags import values
from triobol.cli.flags.population import population_from
from triobol.cli.flags.rules import RULE_FLAGS, RULES, given_flags, rule_from
from triobol.design import design
from triobol.design.request import DEFAULT_MARGIN, MAX_MARGIN
from triobol.errors import InputError
from triobol.files.tables import ROW_SUFFIXES, read_table
from triobol.game.table import MAX_PAYMENT, Table
from triobol.simulate.sweep.axes import TABLES, check_length
from triobol.simulate.sweep.scenario import Recipe

# The settings of each rule besides `jurors`: those that it needs, and those that have a default.
_SETTINGS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "threshold": ((), ("award",)),
    "award-loss": ((), ("award", "loss")),
    "kleros": (("fee", "stake"), ()),
    "stable": (("target",), ()),
    "paper": (("target",), ()),
    "paper-relaxed": (("target",), ("margin",)),
}
_FLAGS = ("jurors", "award", "loss", "fee", "stake", "target", "margin")
_TABLE_SUFFIXES = (".json", ".txt", *ROW_SUFFIXES)


def add_table_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "tables",
        nargs="*",
        type=Path,
        metavar="TABLE",
        help="a table file; several, or a folder of them, make an axis",
    )
    group = parser.add_argument_group(
        "tables made for each cell",
        "Instead of TABLE. The settings are those of 'triobol table' and 'triobol design'; "
        "give each as a flag, or vary it.",
    )
    group.add_argument("--rule", type=str.lower, choices=_SETTINGS)
    group.add_argument("--jurors", type=values.jury_size, metavar="N")
    for payment in ("award", "loss", "fee", "stake"):
        group.add_argument(f"--{payment}", type=values.number(0, MAX_PAYMENT))
    group.add_argument("--target", type=values.accuracy, metavar="X")
    group.add_argument("--margin", type=values.number(1, MAX_MARGIN))


def recipe_from(arguments: Namespace, varied: Mapping[str, Sequence[Any]]) -> Recipe:
    rule = arguments.rule
    if arguments.tables:
        raise InputError("Sweep either table files or a --rule, not both at once.")
    needed, optional = _SETTINGS[rule]
    settings = {name: getattr(arguments, name) for name in ("jurors", *needed, *optional)}
    if unused := given_flags(arguments, tuple(name for name in _FLAGS if name not in settings)):
        raise InputError(f"The {rule} rule takes no {unused[0]}.")
    for name in ("jurors", *needed):
        if settings[name] is None and name not in varied:
            raise InputError(f"The {rule} rule needs --{name}, or --vary {name}=...")
    if rule in RULES:
        return Recipe(_rule_table, {"rule": rule, **settings})
    if max(varied.get("margin", [1])) > MAX_MARGIN:
        raise InputError(f"A margin is at most {MAX_MARGIN:g}.")
    if "margin" in settings:
        settings["margin"] = arguments.margin or DEFAULT_MARGIN
    return Recipe(design, {"method": rule, "model": population_from(arguments), **settings})


def read_tables(arguments: Namespace) -> dict[Path, Table]:
    if given := given_flags(arguments, _FLAGS):
        raise InputError(f"{given[0]} is a setting of --rule. A table file is swept as it is.")
    if not arguments.tables:
        raise InputError("Name a table file or a folder of tables, or make tables with --rule.")
    paths = [
        path
        for named in arguments.tables
        for path in (_listed(named, arguments) if named.is_dir() else [named])
    ]
    check_length(TABLES, len(paths))
    return {path: read_table(path) for path in paths}


def table_names(paths: Collection[Path]) -> Sequence[str]:
    """The files' stems, or their paths if two stems are the same."""
    stems = [path.stem for path in paths]
    return stems if len(set(stems)) == len(stems) else [str(path) for path in paths]


def _listed(folder: Path, arguments: Namespace) -> list[Path]:
    try:
        paths = [
            path
            for path in folder.iterdir()
            # Hidden files, and the lock files of spreadsheets, are no tables.
            if path.suffix.lower() in _TABLE_SUFFIXES and not path.name.startswith((".", "~$"))
            if path.is_file() and not _is_own_file(path, arguments)
        ]
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}.") from error
    if not paths:
        raise InputError(f"{folder} holds no table files ({', '.join(_TABLE_SUFFIXES)}).")
    return sorted(paths, key=_natural_order)


def _is_own_file(path: Path, arguments: Namespace) -> bool:
    """Whether this is the sweep's population, or its result from an earlier run."""
    own = filter(None, (arguments.population, arguments.output))
    if not any(each.exists() and each.samefile(path) for each in own):
        return False
    try:
        read_table(path)
    except InputError:
        return True
    return False


def _natural_order(path: Path) -> tuple[list[Any], str]:
    """Numbers in names count by their value: n9 comes before n11, and 0.51 before 0.6."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", path.stem.casefold())
    return [float(part) if place % 2 else part for place, part in enumerate(parts)], path.name


def _rule_table(rule: str, jurors: int, **settings: float | None) -> Table:
    unset = dict.fromkeys(RULE_FLAGS[rule])
    return rule_from(Namespace(rule=rule, **{**unset, **settings}))(jurors)
