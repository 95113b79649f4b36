"""The `windlib` command and its subcommands' flags. Each one's code is imported only to run, so `--help` is instant."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NoReturn

from windlib.errors import AssumptionWarning, InputError, assume
from windlib.readers.options import OPTIONS, Option
from windlib.version import __version__
from windlib.your_site.options import FILES, MODEL, SEARCH

BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 2, 130, 141
# Two files of one kind were probably both meant to count, so the last is no safe guess.
ADVICE = {
    "layout_file": "list the farm's turbines in one file, and give any that already stand with --neighbours",
    "boundary_file": "put all parcels in one file, and give areas to keep out of with --exclude",
    "wind_file": "one climate holds for the whole farm, so join the records or run the command once for each",
    "plant_file": "give turbines that already stand with --neighbours",
}
CHECK_ASSUMES = (
    "This assumes the benchmark's own model: 10 x 10 cells of 200 m, a power of 0.3 u^3 kW with no cap, and Jensen "
    "wakes that are tested at the hub and added as a root-sum-square. A wake starts at the expanded radius (27.88 m) "
    "or at the rotor's (20 m). Numbers are taken as rounded to their last digit, and the verdict is the kindest of "
    "the rows. It says nothing about another model, grid or rose."
)


class _Once(argparse.Action):
    """Stores a value. Of two files neither is taken; of two other values the later is, with a warning."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        if (earlier := getattr(namespace, self.dest)) not in (self.default, value):
            if self.dest in ADVICE:
                parser.error(f"{flag} takes one file, but was given {earlier} and {value}; {ADVICE[self.dest]}")
            message = f"{flag} is given more than once; using {value}, not {earlier}"
            vars(namespace).setdefault("overruled", []).append(message)
            assume(message)
        setattr(namespace, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.register("action", None, _Once)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # or a southern --point would be taken for a flag

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _add_group(parser: argparse.ArgumentParser, title: str, options: dict[str, Option]) -> None:
    group = parser.add_argument_group(title)
    for name, option in options.items():
        how: dict[str, Any] = {"metavar": option.placeholder}
        text = option.help.replace("%", "%%")
        if option.type is bool:
            how = {"action": "store_true"}
        elif option.type is list:
            how["action"] = "append"
        elif option.choices:
            how["type"], text = str.lower, f"{text}: {', '.join(option.choices)}"
        elif option.type is not tuple:
            how["type"] = option.type
        group.add_argument(option.flag, dest=name, help=text, **how)


def _add_file_commands(commands: Any) -> None:
    def command(name: str, summary: str, usage: str) -> argparse.ArgumentParser:
        parser = commands.add_parser(name, help=summary, description=summary, usage=f"windlib {name} {usage}")
        parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
        parser.set_defaults(run=f"windlib.commands.site:{name}")
        return parser

    inspect = command("inspect", "say what a file holds and how it is read", "FILE [options]")
    inspect.add_argument("file", metavar="FILE")
    kinds = ("wind", "turbine", "layout", "boundary", "plant")
    inspect.add_argument("--kind", choices=kinds, help="read it as this (default: judged from the content)")

    usage = "(--layout F --wind F --turbine F | --plant WINDIO.yaml) [options]"
    aep = command("aep", "a farm's annual energy, wake loss and cost", usage)
    _add_group(aep, "files", FILES)

    usage = "(--boundary F --wind F --turbine F | --plant WINDIO.yaml) --turbines N --out DIR [options]"
    optimize = command("optimize", "search for the best layout on a site", usage)
    optimize.add_argument("--out", dest="results_folder", required=True, metavar="DIR", help="the folder for results")
    optimize.add_argument("--jobs", type=int, metavar="N", help="threads, which never change the result (default: all)")
    _add_group(optimize, "site and search", SEARCH)
    _add_group(optimize, "files", FILES)

    for parser in (aep, optimize):
        _add_group(parser, "model", MODEL)
    for parser in (inspect, aep, optimize):
        _add_group(parser, "of the files (each replaces what a file says, or fills in what it leaves out)", OPTIONS)


def _add_check(commands: Any) -> None:
    summary = "say whether a published result on Mosetti's square is possible"
    parser = commands.add_parser("check", help=summary, description=summary, epilog=CHECK_ASSUMES)
    parser.add_argument("case", metavar="CASE", help="mosetti_a, mosetti_b or mosetti_c")
    parser.add_argument("--turbines", type=int, metavar="N", help="how many (default: as many as --layout has)")
    parser.add_argument("--power", metavar="KW", help="the farm's mean power, with the digits as printed")
    parser.add_argument("--fitness", metavar="F", help="the cost per kW, with the digits as printed")
    parser.add_argument("--layout", metavar="FILE", help="ten rows of ten 0s and 1s, north first; or x and y in metres")
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    parser.set_defaults(run="windlib.commands.check:run")


def _add_rebuild_commands(commands: Any) -> None:
    def command(name: str, summary: str) -> argparse.ArgumentParser:
        parser = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        parser.set_defaults(run=f"windlib.pipeline.{name}:run")
        return parser

    parser = command("reproduce", "recompute the notebooks' runs, tables and figures")
    parser.add_argument("notebooks", nargs="*", metavar="NOTEBOOK", help="such as wind_cube (default: all)")
    profile = parser.add_mutually_exclusive_group()
    for name, meaning in [("quick", "small budgets, to see that all works"), ("full", "the papers' own budgets")]:
        profile.add_argument(f"--{name}", dest="profile", action="store_const", const=name, help=meaning)
    parser.add_argument(
        "-p", dest="parameters", nargs=2, action="append", metavar=("NAME", "VALUE"), help="set a notebook parameter"
    )
    parser.add_argument("--sweep", nargs=2, metavar=("NAME", "A,B,C"), help="run one notebook for each value")
    parser.add_argument("--print-size", metavar="MM,DPI", help="write figures at a journal's column width, as 90,600")
    parser.add_argument("--out", type=Path, metavar="DIR", help="write figures/, notebooks/ and data/runs/ in DIR")
    parser.add_argument("--jobs", type=int, metavar="N", help="runs at a time (default: one for each core)")
    parser.add_argument("--resume", action="store_true", help="keep the runs that are already finished")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="send the runs to a Dask cluster")

    parser = command("verify", "score every stored run again and check every output's checksum")
    parser.add_argument("folder", nargs="?", type=Path, metavar="DIR", help="an output folder (default: the project)")

    parser = command("keep", "add a finished rebuild's runs to the project's data/runs/records")
    parser.add_argument("folder", type=Path, metavar="DIR", help="an output folder, such as results/full")
    parser.add_argument("notebooks", nargs="*", metavar="NOTEBOOK", help="whose runs to keep (default: all in DIR)")

    parser = command("lab", "open the notebooks in JupyterLab, with this environment's kernel")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--port", type=int, help="the port to listen on")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="windlib", description="Wind farm energy, layout optimisation and three papers rebuilt.")
    parser.add_argument("--version", action="version", version=f"windlib {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    _add_file_commands(commands)
    _add_check(commands)
    _add_rebuild_commands(commands)
    return parser


def _say(kind: str, message: object) -> None:
    print(f"windlib: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("default", AssumptionWarning)
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            parser = build_parser()
            options = parser.parse_args(arguments)
            run = resolve_name(options.run) if "run" in options else lambda _: parser.print_help()
            status = run(options)
            sys.stdout.flush()
            return status or 0
        except BrokenPipeError:  # as with `| head`; Python would complain again on leaving
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return PIPE_CLOSED
        except InputError as error:
            _say("error", error)
        except OSError as error:
            _say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        except KeyboardInterrupt:
            print("\nwindlib: interrupted", file=sys.stderr)
            return INTERRUPTED
        return BAD_INPUT
