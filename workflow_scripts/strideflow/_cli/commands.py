"""The `strideflow` command. Each subcommand imports only what it needs."""

import json
import os
import sys
from dataclasses import asdict

import strideflow
from strideflow._cli.arguments import parsed
from strideflow._core.console import INTERRUPTED, UNREAD, say, survive_any_encoding
from strideflow._core.errors import OUT_OF_MEMORY, StrideflowError
from strideflow._core.types import Json


def _result(command: str, arguments: Json) -> Json:
    if command == "inspect":
        return strideflow.inspect_file(arguments["file"])
    if command == "strides":
        from strideflow._cli.one_run import one_run

        return one_run(**arguments)
    if command == "status":
        from strideflow._project.status.checking import check

        return {"results": list(map(asdict, check(arguments["project"])))}
    return getattr(strideflow, command)(**arguments)


def _answer(command: str, arguments: Json) -> str:
    if command == "init":
        from strideflow._cli.drafting.draft import draft_project

        return draft_project(**arguments)
    if command == "forget":
        from strideflow._cli.forgetting import forget

        return forget(**arguments)
    if command == "check-gpu":
        from strideflow._cli.gpu import check_gpu

        return check_gpu()
    as_json = arguments.pop("json")
    result = _result(command, arguments)
    if as_json:
        return json.dumps(result, indent=2, allow_nan=False)
    from strideflow._cli import printing

    return "\n".join(getattr(printing, command)(result))


def main(argv: list[str] | None = None) -> int:
    survive_any_encoding()
    arguments = parsed(argv)
    command = arguments.pop("command")
    try:
        if command in ("run", "demo"):
            from strideflow._cli.running import run

            return run(command, **arguments)
        if "sheet" in arguments:
            from strideflow._cli.many_runs import many_runs

            return many_runs(as_json=arguments.pop("json"), **arguments)
        print(_answer(command, arguments), flush=True)
    except BrokenPipeError:
        # Python flushes the output again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return UNREAD
    except (StrideflowError, OSError) as error:
        say(str(error))
        return 1
    except MemoryError:
        say(OUT_OF_MEMORY)
        return 1
    except KeyboardInterrupt:
        print("Stopped. Run the same command to start again.", file=sys.stderr)
        return INTERRUPTED
    return 0
