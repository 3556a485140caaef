"""What a program can depend on, read off whichever release `import triobol` finds."""

import argparse
import inspect
from importlib import import_module


def flags():
    """Each command's flags, with the words that a flag is limited to."""
    from triobol.cli import main

    found = {}

    def collect(command, parser):
        found[command] = {}
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                for name, inner in action.choices.items():
                    collect(f"{command} {name}", inner)
            for flag in action.option_strings:
                found[command][flag] = sorted(map(str, action.choices or ()))

    package = "triobol.cli.commands" if _has("triobol.cli.commands") else "triobol.cli"
    for command in main.COMMANDS:
        parser = main.Parser(prog=command)
        import_module(f"{package}.{command}").add_arguments(parser)
        collect(command, parser)
    return found


def python_names():
    """Each top-level name and public member, with its parameters if it can be called."""
    import triobol

    found = {}
    for name in triobol.__all__:
        value = getattr(triobol, name)
        found[name] = _parameters(value)
        if inspect.isclass(value) and not issubclass(value, Exception):
            for member in sorted({*dir(value), *getattr(value, "__dataclass_fields__", ())}):
                if not member.startswith("_"):
                    found[f"{name}.{member}"] = _parameters(getattr(value, member, None))
    return found


def abi_entries(abi):
    """One line for each function, event and error, with all that a caller encodes or decodes."""

    def fields(entries):
        return ", ".join(
            f"({fields(each['components'])}){each['type'].removeprefix('tuple')} {each['name']}"
            if "components" in each
            else f"{each['type']}{' indexed' * each.get('indexed', False)} {each['name']}"
            for each in entries
        )

    return sorted(
        f"{each['type']} {each['name']}({fields(each['inputs'])}) {fields(each.get('outputs', []))}"
        for each in abi
        if "name" in each
    )


def _parameters(value):
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[each.name, each.kind.name, each.default is not each.empty] for each in parameters]


def _has(module):
    try:
        return bool(import_module(module))
    except ModuleNotFoundError:
        return False
