"""`windlib check`: whether a published result on Mosetti's square is possible."""

import argparse
import json
import re
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windlib.errors import InputError

if TYPE_CHECKING:
    from windlib.problems.mosetti.model import Cells

ASSUMES = (
    "This assumes the benchmark's own model: 10 x 10 cells of 200 m, a power of 0.3 u^3 kW with no cap, and Jensen "
    "wakes that are tested at the hub and added as a root-sum-square. A wake starts at the expanded radius (27.88 m) "
    "or at the rotor's (20 m). Numbers are taken as rounded to their last digit, and the verdict is the kindest of "
    "the rows. It says nothing about another model, grid or rose."
)


def add_command(subparsers: Any) -> None:
    summary = "say whether a published result on Mosetti's square is possible"
    parser = subparsers.add_parser("check", help=summary, description=summary, epilog=ASSUMES)
    parser.add_argument("case", metavar="CASE", help="mosetti_a, mosetti_b or mosetti_c")
    parser.add_argument("--turbines", type=int, metavar="N", help="how many (default: as many as --layout has)")
    parser.add_argument("--power", metavar="KW", help="the farm's mean power, with the digits as printed")
    parser.add_argument("--fitness", metavar="F", help="the cost per kW, with the digits as printed")
    parser.add_argument("--layout", metavar="FILE", help="ten rows of ten 0s and 1s, north first; or x and y in metres")
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    parser.set_defaults(run=run)


def _read_cells(path: str) -> "Cells":
    from windlib.problems.mosetti.model import CELLS, as_cells, from_rows
    from windlib.readers.maps.places import read_layout

    text = Path(path).read_text(encoding="utf-8-sig", errors="replace")
    words = re.findall(r"[^\s,;\[\]]+", text)
    if not words or not all(re.fullmatch("[01]|[01]{5,}", word) for word in words):
        return as_cells(read_layout(path))
    cells = from_rows(words)
    if len(cells) != CELLS or not cells.any() or len(set(map(len, words))) > 1:
        raise InputError(f"{path} must have ten rows of ten cells and a turbine, not {len(cells)} and {cells.sum()}")
    return cells


def run(options: argparse.Namespace) -> None:
    from windlib.problems.mosetti.model import as_rows
    from windlib.problems.mosetti.verdicts import check, kindest

    cells = None if options.layout is None else _read_cells(options.layout)
    turbines = options.turbines
    if turbines is None:
        if cells is None:
            raise InputError("give the number of turbines with --turbines, or a layout with --layout")
        turbines = int(cells.sum())
    findings = check(options.case, turbines, options.power, options.fitness, cells)
    decisive = kindest(findings)
    rows: list[dict[str, Any]] = [
        {
            "radius": finding.convention.radius,
            "rose": finding.convention.rose or None,
            "verdict": finding.verdict,
            "reason": finding.reason,
            "upper_bound_kw": finding.upper_bound_kw,
            "best_found_kw": finding.best.power_kw,
            "best_layout": as_rows(finding.best.cells),
            "layout_kw": finding.layout_kw,
        }
        for finding in findings
    ]
    if options.json:
        answer = {"case": f"mosetti_{decisive.convention.case}", "turbines": turbines}
        answer |= {"verdict": decisive.verdict, "reason": decisive.reason}
        answer |= {key: max(row[key] for row in rows) for key in ("upper_bound_kw", "best_found_kw")}
        print(json.dumps(answer | {"conventions": rows, "assumes": ASSUMES}, indent=2))
        return

    print(f"{decisive.verdict}: {decisive.reason}")
    if len({finding.verdict for finding in findings}) > 1:
        print(f"The conventions disagree, and this is under the kindest ({decisive.convention.label}).")
    print()
    given = "" if cells is None else "given layout (kW)"
    print(f"{'radius, rose':<21}{'verdict':<12}{'our best (kW)':>15}{'bound (kW)':>12}{given:>19}".rstrip())
    for chosen, verdict, _, bound_kw, best, layout_kw in findings:
        given = "" if layout_kw is None else f"{layout_kw:,.1f}"
        print(f"{chosen.label:<21}{verdict:<12}{best.power_kw:>15,.1f}{bound_kw:>12,.1f}{given:>19}".rstrip())
    if decisive.verdict == "reached":
        print(f"\nOur best layout ({decisive.convention.label}), with north at the top:")
        print(textwrap.indent("\n".join(as_rows(decisive.best.cells)), "  "))
    print("\n" + textwrap.fill(ASSUMES, 80))
