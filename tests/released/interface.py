"""The public names of a release, one to a line. It runs on every release:

PYTHONPATH=OLD/workflow_scripts python interface.py OLD_DEMO/results > interface.txt
"""

import csv
import inspect
import sys
from pathlib import Path

import strideflow
from strideflow._cli.arguments import _parser
from strideflow._project.config import config_schema

NO_TABLES = {"demo", "work", "logs", "figures"}


def callables():
    """Each public function and method, by its name."""
    for name in strideflow.__all__:
        found = getattr(strideflow, name)
        if inspect.isfunction(found):
            yield name, found
        elif inspect.isclass(found):
            members = (each for each in vars(found).items() if not each[0].startswith("_"))
            yield from ((f"{name}.{key}", getattr(each, "fget", each)) for key, each in members)


def _python():
    yield from (f"python {name}" for name in strideflow.__all__)
    for name, function in callables():
        for at, each in enumerate(inspect.signature(function).parameters.values()):
            place = "keyword" if each.kind == each.KEYWORD_ONLY else at
            default = "" if each.default is each.empty else f"={each.default!r}"
            yield f"python {name}({place}: {each.name}{default})"


def _flags(parser, words="strideflow"):
    for action in parser._actions:
        yield from (f"command {words} {flag}" for flag in action.option_strings)
        if isinstance(action.choices, dict):
            for name, command in action.choices.items():
                yield from _flags(command, f"{words} {name}")


def _keys(schema, path=""):
    yield from (f"key {path[:-1]}: {option}" for option in schema.get("enum", ()))
    inner = [schema.get("items"), schema.get("additionalProperties")]
    for each in [*inner, *schema.get("patternProperties", {}).values()]:
        yield from _keys(each, path) if isinstance(each, dict) else ()
    for key, about in schema.get("properties", {}).items():
        yield f"key {path}{key}"
        yield from _keys(about, f"{path}{key}.")


def names():
    return {*_python(), *_flags(_parser()), *_keys(config_schema())}


def columns(results):
    """Of the tables in a `results` folder, less those that are named after a runner."""
    found = set()
    for path in (each.relative_to(results) for each in results.rglob("*.csv")):
        if NO_TABLES.isdisjoint(path.parts):
            heading = next(csv.reader((results / path).read_text().splitlines()), ())
            fixed = (name for name in heading if not name.startswith("score_"))
            found |= {f"column {path.as_posix()} {name}" for name in fixed}
    return found


if __name__ == "__main__":
    print(*sorted(names() | columns(Path(sys.argv[1]))), sep="\n")
