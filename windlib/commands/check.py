"""`windlib check`: whether a published result on Mosetti's square is possible."""

import argparse
import json
import re
import textwrap
from pathlib import Path
from typing import Any

import windlib
from windlib.cli import CHECK_ASSUMES
from windlib.errors import InputError
from windlib.problems.mosetti.model import CELLS, Cells, as_cells, as_rows, from_rows
from windlib.problems.mosetti.verdicts import check, kindest


def _read_cells(path: str) -> Cells:
    text = Path(path).read_text(encoding="utf-8-sig", errors="replace")
    words = re.findall(r"[^\s,;\[\]]+", text)
    if not words or not all(re.fullmatch("[01]|[01]{5,}", word) for word in words):
        return as_cells(windlib.read_layout(path))  # loaded on first use, so that other checks need no pandas
    cells = from_rows(words)
    if len(cells) != CELLS or not cells.any() or len(set(map(len, words))) > 1:
        raise InputError(f"{path} must have ten rows of ten cells and a turbine, not {len(cells)} and {cells.sum()}")
    return cells


def run(options: argparse.Namespace) -> None:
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
        print(json.dumps(answer | {"conventions": rows, "assumes": CHECK_ASSUMES}, indent=2))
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
    print("\n" + textwrap.fill(CHECK_ASSUMES, 80))
