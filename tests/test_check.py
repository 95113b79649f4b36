"""Mosetti's square: the model, the proofs against brute force, `windlib check`, and the literature."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest

import windlib as wl
from windlib.cli import main
from windlib.problems.mosetti import bounds, model, remake
from windlib.problems.mosetti.bounds import Cones, least_loss_kw, upper_bound_kw
from windlib.problems.mosetti.model import CONVENTIONS, RADII, as_cells, as_layout, convention, from_rows, wakes
from windlib.problems.mosetti.records import best_found, best_known
from windlib.problems.mosetti.verdicts import check
from windlib.studies.public_benchmarks import literature

GRADY_A = ["1" * 10 if row in (0, 5, 9) else "0" * 10 for row in range(10)]
every_convention = pytest.mark.parametrize("chosen", CONVENTIONS, ids=lambda chosen: chosen.name)


def answer(capsys, *arguments):
    assert main(["check", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def losses_kw(farm, layouts):
    """Of many layouts at once, straight from the definition."""
    total = 0
    for free_kw, squares in zip(*farm, strict=True):
        speed = 1 - np.sqrt(layouts @ squares.T)
        total += free_kw * (layouts * (1 - speed * speed * speed)).sum(axis=1)
    return total


@every_convention
def test_the_proofs_model_is_the_engines(chosen):
    problem, rng = model.mosetti_problem(chosen), np.random.default_rng(1)
    for share in (0.2, 0.5, 1.0):
        cells = rng.random(100) < share
        assert wakes(chosen).power_kw(cells) == pytest.approx(problem.energy(as_layout(cells)).mean_power_kw, rel=1e-12)
    best = best_known(*filter(None, chosen))
    assert problem.score(best.layout) == pytest.approx(best.fitness, rel=1e-12)


def test_the_model_gives_published_powers():
    assert wakes(convention("a")).power_kw(from_rows(GRADY_A)) == pytest.approx(14_311.9, rel=2e-5)  # Chen et al. 2013
    assert best_known("a", "rotor", turbines=30).power_kw == pytest.approx(14_800, abs=1)  # Turner et al. 2014
    assert best_known("a").turbines == 30  # Grady et al. 2005


def test_published_layouts_score_as_elsewhere_and_none_beats_ours(shared):
    with (shared / "reference/mosetti/claims.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["layout_rows"]]
    assert len(rows) > 10
    for row in rows:
        cells = from_rows(row["layout_rows"].split())
        for radius in RADII:
            chosen = convention(row["case"], radius)
            power_kw = wakes(chosen).power_kw(cells)
            assert power_kw == pytest.approx(float(row[f"layout_kw_{radius}_wake"]), abs=0.051)
            assert power_kw <= best_found(chosen, int(cells.sum())).power_kw + 1e-6


@pytest.mark.parametrize("radius", RADII)
def test_the_premises_of_the_proof(radius):
    squares = wakes(convention("b", radius)).squares
    # The loss is concave up to the deficit that a full grid causes.
    assert (np.diff(model.lost_share(np.linspace(0, squares.sum(axis=2).max(), 2000)), 2) < 0).all()
    # No hub is so near a wake's edge that floating point decides whether it is inside.
    east, north = 200.0 * np.mgrid[-9:10, -9:10].reshape(2, -1, 1)
    angle = np.radians(np.arange(0, 360, 10))
    along, aside = east * np.sin(angle) + north * np.cos(angle), east * np.cos(angle) - north * np.sin(angle)
    assert np.abs(np.abs(aside) - model.START_RADIUS_M[radius] - model.EXPANSION * np.abs(along)).min() > 1e-3


@pytest.mark.parametrize("radius", RADII)
def test_case_a_is_the_best_of_every_way_to_share_the_columns(radius):
    chosen = convention("a", radius)
    patterns = np.arange(1024)[:, None] >> np.arange(10) & 1
    power_kw = 518.4 * patterns.sum(axis=1) - losses_kw(wakes(chosen, 10, 1), patterns)
    column = [power_kw[patterns.sum(axis=1) == count].max() for count in range(11)]
    farm = {0: 0.0}
    for _ in range(10):
        farm = {n: max(farm.get(n - k, -np.inf) + column[k] for k in range(11)) for n in range(len(farm) + 10)}
    for count in range(1, 101):
        assert best_found(chosen, count).power_kw == pytest.approx(farm[count], rel=1e-12)
        assert upper_bound_kw(chosen, count) == pytest.approx(farm[count], rel=1e-12)


@pytest.mark.parametrize(
    ("chosen", "strongest"),
    [
        (convention("b"), 10),
        (convention("b", "rotor"), 2),
        (convention("c"), 2),
        (convention("c", "rotor", "biswas"), 10),
    ],
)
def test_bounds_hold_against_every_layout_of_a_small_grid(chosen, strongest):
    farm, cones, rng = wakes(chosen, 4, 4), Cones(chosen, 4, strongest), np.random.default_rng(2)
    layouts = (np.arange(2**16)[:, None] >> np.arange(16) & 1).astype(float)
    true_kw, counts = losses_kw(farm, layouts), layouts.sum(axis=1)
    assert (len(cones.weak) > 0) == (strongest == 2)
    solved = remake.find_slopes(cones, 8, farm.free_kw, steps=500)
    for slopes in (solved + rng.normal(0, 0.02, len(solved)), rng.normal(0, 1, len(solved)), solved):
        matrix = cones.matrix(cones.floor(slopes), farm.free_kw)
        assert (((layouts @ matrix) * layouts).sum(axis=1) <= true_kw + 1e-9).all()
    for count in range(1, 17):
        shifts, least_kw = remake.find_shifts(matrix, count, farm.free_kw, steps=60), true_kw[counts == count].min()
        assert least_loss_kw(matrix, shifts + rng.normal(0, 1, 16), count) <= least_kw
        assert least_loss_kw(matrix, shifts, count) <= least_kw
        if count == 8 and strongest == 10:  # where it was solved for, with no waker taken as weak
            assert least_loss_kw(matrix, shifts, count) > 0.9 * least_kw


@pytest.mark.parametrize("chosen", remake.UNPROVED, ids=lambda chosen: chosen.name)
def test_stored_floors_lie_under_the_loss_of_good_and_random_layouts(chosen):
    farm, rng = wakes(chosen), np.random.default_rng(3)
    layouts = np.array([best_found(chosen, count).cells for count in range(1, 101)], dtype=float)
    layouts = np.vstack([layouts, rng.random((50, 100)) < rng.random((50, 1))])
    true_kw = losses_kw(farm, layouts)
    for anchor in range(len(bounds.ANCHORS)):
        matrix = bounds._cones(*chosen[:2]).matrix(bounds._floor(*chosen[:2], anchor), farm.free_kw)
        assert (((layouts @ matrix) * layouts).sum(axis=1) <= true_kw + 1e-9).all()


@every_convention
def test_every_count_has_a_layout_and_a_bound_above_it(chosen):
    for count in range(1, 101):
        best = best_found(chosen, count)
        assert best.cells.sum() == count
        assert best.power_kw <= upper_bound_kw(chosen, count)


def test_the_bounds_are_tight_and_small():
    assert literature.gaps_percent().max().max() < 2
    assert sum(file.stat().st_size for file in model.FOLDER.iterdir()) < 1e6


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("a --turbines 32 --power 16395", "impossible"),  # Marmidis et al. 2008, as quoted
        ("a --turbines 32 --fitness 0.0014107", "impossible"),
        ("a --turbines 30 --power 14310 --fitness 0.0015436", "reached"),  # Grady et al. 2005
        ("c --turbines 39 --power 32038 --fitness 0.00080314", "inconsistent"),  # the same, as quoted
        ("a --turbines 30 --power 14801", "reached"),  # the optimum, 14,800.91, rounded up
        ("a --turbines 30 --power 14801.0", "impossible"),
        ("a --turbines 30 --fitness 0.0015", "reached"),
        ("a --turbines 30 --power 14310 --fitness 0.0015", "reached"),
        ("a --turbines 30 --power 14310 --fitness 0.00150", "inconsistent"),
        ("a --turbines 1 --power 518.4000000000000", "reached"),
        ("b --turbines 39 --power 18336", "reached"),  # Turner et al. 2014
        ("b --turbines 39 --power 18500", "open"),
        ("b --turbines 39 --power 19000", "impossible"),
        ("c --turbines 39 --power 36000", "impossible"),
    ],
)
def test_verdicts(capsys, claim, verdict):
    assert answer(capsys, *f"mosetti_{claim}".split())["verdict"] == verdict


def test_each_convention_is_shown_apart_and_the_kindest_counts(capsys):
    found = answer(capsys, "mosetti_c", "--turbines", 39, "--power", 33_500)
    rows = found["conventions"]
    assert [row["verdict"] for row in rows if row["radius"] == "expanded"] == ["impossible"] * 3
    assert (found["verdict"], len(rows)) == ("reached", 6)
    assert found["upper_bound_kw"] == max(row["upper_bound_kw"] for row in rows) > found["best_found_kw"] > 33_500
    for row in rows:
        farm = wakes(convention("c", row["radius"], row["rose"]))
        assert farm.power_kw(from_rows(row["best_layout"])) == row["best_found_kw"]
    assert main(["check", "mosetti_a", "--turbines", "30", "--power", "14500"]) == 0
    text = capsys.readouterr().out
    assert text.startswith("reached: ") and all(
        word in text for word in ("impossible", "14,311.7", "(rotor)", "assumes")
    )


@pytest.mark.parametrize("form", ["rows", "commas", "centres", "corners"])
def test_a_layout_is_held_to_its_claim(capsys, tmp_path, form):
    file, layout = tmp_path / "layout.csv", as_layout(from_rows(GRADY_A))
    if form in ("rows", "commas"):
        file.write_text("\n".join(GRADY_A if form == "rows" else map(",".join, GRADY_A)))
    else:
        points = np.column_stack([layout.x_m, layout.y_m]) - (100 if form == "corners" else 0)
        np.savetxt(file, points, fmt="%d", delimiter=",", header="x_m,y_m", comments="")
    given = "mosetti_a", "--layout", file
    assert answer(capsys, *given)["conventions"][0]["layout_kw"] == pytest.approx(14_311.74, abs=0.01)
    assert answer(capsys, *given, "--power", 14_310)["verdict"] == "reached"
    assert answer(capsys, *given, "--power", 14_500)["verdict"] == "inconsistent"
    assert answer(capsys, *given, "--turbines", 31)["verdict"] == "inconsistent"


def test_a_layout_that_beats_ours_is_reached(monkeypatch):
    best = best_found(convention("b"), 39)
    monkeypatch.setattr("windlib.problems.mosetti.verdicts.best_found", lambda *_: best._replace(power_kw=17_000.0))
    assert check("b", 39, round(best.power_kw))[0].verdict == "open"
    assert check("b", 39, round(best.power_kw), cells=best.cells)[0].verdict == "reached"


def test_positions_come_back_as_their_cells():
    rng = np.random.default_rng(4)
    for cells in rng.random((20, 100)) < rng.uniform(0.05, 1, (20, 1)):
        assert (as_cells(as_layout(cells)) == cells).all()
    for x_m in ([100, 350], [100, 2100], [100, 100.5]):
        with pytest.raises(wl.InputError, match="no other grid"):
            as_cells(wl.Layout(x_m, [100, 100]))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("mosetti_d --turbines 3 --power 1", "mosetti_a"),
        ("mosetti_a --turbines 101 --power 1", "between 1 and 100"),
        ("mosetti_a --turbines 0 --power 1", "between 1 and 100"),
        ("mosetti_a --turbines 30", "nothing to check"),
        ("mosetti_a --power 14310", "--turbines"),
        ("mosetti_a --turbines 30 --power 14,310", "plain number"),
        ("mosetti_a --turbines 30 --power nan", "above zero"),
        ("mosetti_a --turbines 30 --power -5", "above zero"),
        ("mosetti_a --turbines 30 --fitness 0", "above zero"),
        ("mosetti_a --layout short.txt", "ten rows of ten"),
        ("mosetti_a --layout absent.txt", "absent.txt"),
    ],
)
def test_bad_input_is_named(capsys, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "short.txt").write_text("\n".join(GRADY_A[:9]))
    assert main(["check", *arguments.split()]) == 2
    assert cause in capsys.readouterr().err


def test_the_command_compiles_nothing_and_needs_no_solver():
    program = """
import sys, numba.core.dispatcher, windlib.cli
numba.core.dispatcher.Dispatcher.compile = None
assert windlib.cli.main("check mosetti_c --turbines 37 --power 30000".split()) == 0
assert not {"scipy.optimize", "pandas", "windlib.problems.mosetti.remake"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)


def test_the_literature_is_judged_fairly():
    table = literature.table()

    def row(work, power_kw):
        return table[(table.work == work) & (table.power_kw == power_kw)].iloc[0]

    marmidis = row("Marmidis 2008", "16395")
    assert (marmidis.verdict, marmidis.second_hand) == ("impossible", True)
    assert marmidis.source.startswith("second-hand")
    assert row("Ulku 2019", "16148.71").verdict == row("Mittal 2010", "21936").verdict == "not covered"
    assert row("Chen 2013", "14311.9").verdict == "reached"  # 0.2 kW above its own radius's optimum
    assert row("Chen 2013", "17555.7").judged_under == "expanded"
    assert row("Turner 2014", "32453").judged_under == "rotor, turner"
    impossible = table[table.verdict == "impossible"]
    assert (impossible[["verdict_expanded", "verdict_rotor"]] == "impossible").all(axis=None)
    assert len(literature.shown()) == literature.numbers()["results"] == len(table)
    assert f"{len(impossible)} are above a proved bound" in literature.sentence()
    assert len(literature.figure().axes) == 3
