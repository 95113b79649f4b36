"""Niayifar's wake, several turbine types, neighbours, true north and gradients, against hand-worked cases."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import ncx2

import windlib as wl
from windlib import kernel_cache
from windlib.model.elementary import angle_of, rough_decay, rough_power
from windlib.model.energy import turbine_speeds, wake_field
from windlib.model.farm import build_farm
from windlib.model.gradient import slope_table
from windlib.model.wake import WAKES
from windlib.model.wake.discs import bell_mean, terms_for

THRUST = wl.Curve.table([0, 8, 14, 25], [0.95, 0.8, 0.4, 0.05])
SMALL = wl.Turbine(80, 70, wl.Curve.cubic(2000, 3, 12, 25), THRUST, "small")
LARGE = wl.Turbine(150, 110, wl.Curve.table([3, 7, 11, 25], [0, 1500, 6000, 6000]), 0.7, "large")
SMOOTH = [
    wl.Gaussian(),
    wl.Gaussian(0.05, "linear"),
    wl.Niayifar(),
    wl.Niayifar(0.03, "rss", expansion_per_turbulence=0, overlap="hub", local_speed=False),
]


def scatter(seed, count=9):
    """A mixed farm in a sheared wind that includes opposite directions."""
    rng = np.random.default_rng(seed)
    x, y = np.array(np.divmod(np.arange(count), 3)) * 450 + rng.uniform(0, 250, (2, count))
    directions = np.append([10, 190, 85, 265], rng.uniform(0, 360, 4))
    wind = wl.Climate(directions, [6, 9.3, 13], rng.dirichlet(np.ones(24)).reshape(8, 3), 90, 0.12, 0.07)
    return wl.Layout(x, y, types=np.resize(["small", "large", "small", "small"], count)), wind


def test_the_mean_over_a_disc_is_a_noncentral_chi_squared_probability():
    for size, apart in np.exp(np.random.default_rng(0).uniform([-6, -6], [4, 5], (300, 2))):
        exact = ncx2.cdf(2 * size, 2, 2 * apart) / size
        assert bell_mean(size, apart, terms_for(size))[0] == pytest.approx(exact, abs=2e-6)


def test_niayifars_wake_worked_by_hand():
    """Three in a row at 7 D with Ct = 0.75, so that a = 1/4 and β = 3/2. Each 2σ covers the next rotor."""
    turbine, wind = replace(SMALL, thrust=0.75), wl.Climate.single(270, 10, turbulence=0.07)

    def deficit(turbulence, diameters):
        width = (0.3837 * turbulence + 0.003678) * diameters + 0.2 * math.sqrt(1.5)
        return (1 - math.sqrt(1 - 0.75 / (8 * width**2))) * 8 * width**2 * (1 - math.exp(-1 / (8 * width**2)))

    second = 10 * (1 - deficit(0.07, 7))
    stirred = math.hypot(0.07, 0.73 * 0.25**0.8325 * 0.07**0.0325 * 7**-0.32)
    third = 10 - 10 * deficit(0.07, 14) - second * deficit(stirred, 7)
    found = turbine_speeds(wl.Layout([0, 560, 1120], [0, 0, 0]), turbine, wind, wl.Niayifar())
    assert found == pytest.approx([10, second, third], rel=1e-6)


def test_turbulence_is_never_assumed():
    calm = wl.Layout([0, 400], [0, 0]), SMALL, wl.Climate.single(270, 10)
    with pytest.raises(wl.InputError, match="needs the ambient turbulence.*--turbulence"):
        wl.annual_energy(*calm, wl.Niayifar())
    assert wl.annual_energy(*calm, wl.Niayifar(0.04, expansion_per_turbulence=0)).wake_loss > 0.1


@pytest.mark.parametrize("wake", [wl.Jensen(overlap="hub"), wl.Gaussian(), wl.Niayifar(overlap="hub")], ids=repr)
def test_the_field_gives_the_wind_that_a_hub_there_would_get(wake):
    wind, row = wl.Climate.single(265, 9, turbulence=0.08), wl.Layout([0, 500], [0, 30], 90, types=["small", "large"])
    longer = wl.Layout([0, 500, 1200], [0, 30, 95], 90, types=["small", "large", "small"])
    wind = replace(wind, shear=0)
    expected = turbine_speeds(longer, [SMALL, LARGE], wind, wake)[2]
    assert expected < 8.5
    assert 9 * wake_field(row, [SMALL, LARGE], wind, wake, 1200, 95) == pytest.approx(expected)


@pytest.mark.parametrize("name", WAKES)
def test_a_stand_in_is_pairwise_and_loses_about_as_much(name):
    (layout, wind), wake = scatter(0, 30), WAKES[name]()
    farm = wl.Layout(layout.x_m, layout.y_m), SMALL, wind.spread(5)
    stand_in = wake.stand_in(SMALL, wind)
    assert stand_in.pairwise
    assert wl.annual_energy(*farm, stand_in).wake_loss == pytest.approx(
        wl.annual_energy(*farm, wake).wake_loss, rel=0.2
    )


def test_a_wake_follows_its_own_rotor_in_either_wind():
    layout, wind = (
        wl.Layout([0, 600], [0, 0], 90, types=["small", "large"]),
        wl.Climate.table([90, 270], [8, 8], [1, 1], rescale=True, shear=0),
    )
    behind_small = 8 * (1 - (1 - math.sqrt(0.2)) / 1.75**2 * (70 / 75) ** 2)  # the cone lies inside the large rotor
    behind_large = 8 * (1 - (1 - math.sqrt(0.3)) / 1.4**2)
    energy = wl.annual_energy(layout, [LARGE, SMALL], wind, wl.Jensen(0.05))
    expected = np.column_stack([SMALL.power_kw([behind_large, 8]), LARGE.power_kw([8, behind_small])])
    assert energy.per_direction_kw == pytest.approx(expected)
    assert energy.per_turbine["type"].tolist() == ["small", "large"]
    assert energy.per_turbine_gross_mwh == pytest.approx([8.76 * SMALL.power_kw(8), 8.76 * LARGE.power_kw(8)])
    assert energy.capacity_factor == pytest.approx(expected.sum() / 2 / 8000)


@pytest.mark.parametrize("name", WAKES)
def test_neighbours_are_a_part_of_one_farm_reported_apart(name):
    (both, wind), wake, types = scatter(1), WAKES[name](), [SMALL, LARGE]
    ours, theirs = (wl.Layout(both.x_m[at], both.y_m[at], types=both.types[at]) for at in (slice(5), slice(5, None)))
    whole, alone, theirs_alone = (wl.annual_energy(part, types, wind, wake) for part in (both, ours, theirs))
    energy = wl.annual_energy(ours, types, wind, wake, neighbours=[(theirs, types)])
    assert energy.per_turbine_mwh == pytest.approx(whole.per_turbine_mwh[:5])
    assert energy.gross_mwh == alone.gross_mwh
    assert energy.neighbours_mwh == pytest.approx(whole.per_turbine_mwh[5:].sum())
    assert 0 < energy.neighbours_loss_mwh == pytest.approx(theirs_alone.net_mwh - energy.neighbours_mwh)
    assert 0 < energy.loss_to_neighbours_mwh == pytest.approx(alone.net_mwh - energy.net_mwh)
    assert (alone.neighbours_mwh, alone.neighbours_loss_mwh, alone.loss_to_neighbours_mwh) == (0, 0, 0)


def test_true_north_and_a_neighbours_own_map_frame():
    """Two turbines on one meridian, at the edge of a UTM zone in the far north, where the grid is 2.8° off."""
    from pyproj import Transformer

    def place(crs, *latitudes):
        return wl.Layout(*Transformer.from_crs(4326, crs).transform(latitudes, [12.0] * len(latitudes)), crs=crs)

    pair, wind, wake = place("EPSG:32632", 70.01, 70.0), wl.Climate.single(0, 9), wl.Gaussian()
    inline = wl.Layout([0, 0], [math.hypot(np.ptp(pair.x_m), np.ptp(pair.y_m)), 0])
    expected = wl.annual_energy(inline, SMALL, wind, wake).per_turbine_mwh
    assert wl.annual_energy(pair, SMALL, wind, wake).per_turbine_mwh == pytest.approx(expected, rel=1e-5)
    beside = wl.annual_energy(
        place("EPSG:32632", 70.0), SMALL, wind, wake, neighbours=[(place("EPSG:32633", 70.01), SMALL)]
    )
    assert beside.net_mwh == pytest.approx(expected[1], rel=1e-5)
    assert turbine_speeds(pair, SMALL, wind, wake) == pytest.approx(turbine_speeds(inline, SMALL, wind, wake), rel=1e-5)


@pytest.mark.parametrize("wake", SMOOTH, ids=repr)
@pytest.mark.parametrize("mixed", [False, True])
def test_the_gradient_matches_central_differences(wake, mixed):
    layout, wind = scatter(2 + mixed)
    turbine, types = ([SMALL, LARGE], layout.types) if mixed else (SMALL, None)
    neighbours = [(wl.Layout([-400, 1500], [300, 800]), LARGE if mixed else SMALL)]

    def energy(place):
        return wl.annual_energy(wl.Layout(*place, types=types), turbine, wind, wake, neighbours=neighbours).net_mwh

    place, steps = np.array([layout.x_m, layout.y_m]), 1e-3 * np.eye(18).reshape(18, 2, 9)
    differences = [(energy(place + step) - energy(place - step)) / 2e-3 for step in steps]
    farm = wl.Layout(*place, types=types), turbine, wind, wake
    gradient = wl.energy_gradient(*farm, neighbours=neighbours)
    assert np.ravel(gradient) == pytest.approx(differences, abs=2e-6 * np.ptp(differences))  # as good as `bell_mean`
    built, kinds = build_farm(*farm, neighbours)
    shares_kw = slope_table(built, 9, kinds, wind, wake, 1)[:, 0, :9]
    assert (shares_kw.sum(axis=0) * 8.76).sum() == energy(place)
    assert np.array_equal(wl.energy_gradient(*farm, neighbours=neighbours, threads=3), gradient)


@pytest.mark.parametrize(
    ("types", "turbine", "options", "message"),
    [
        (["small", "huge"], [SMALL, LARGE], {}, "turbine 2 is of the unknown type 'huge'.*small.*large"),
        (None, [SMALL, LARGE], {}, "2 turbine types.*must name one"),
        (["small"] * 2, [SMALL, SMALL], {}, "a name of its own"),
        (None, "V80", {}, "must be a Turbine"),
        (None, SMALL, {"wake": "jensen"}, "must be a wake model"),
        (None, SMALL, {"neighbours": [wl.Layout([9], [9])]}, "list of such pairs"),
        (None, SMALL, {"neighbours": [(wl.Layout([400], [0]), SMALL)]}, r"same spot.*\(400, 0\)"),
        (["small", "large"], [SMALL, LARGE], {"wake": wl.Jensen(upstream=True)}, "one turbine type"),
    ],
)
def test_bad_farms_are_named(types, turbine, options, message):
    with pytest.raises(wl.InputError, match=message):
        wl.annual_energy(wl.Layout([0, 400], [0, 0], types=types), turbine, wl.Climate.single(0, 8), **options)


def test_one_turbine_for_several_named_types_is_announced():
    layout, wind = scatter(0)
    with pytest.warns(wl.AssumptionWarning, match="2 turbine types.*large.*small"):
        wl.annual_energy(layout, SMALL, wind)


def test_a_wake_with_edges_has_no_gradient():
    with pytest.raises(wl.InputError, match=r"Jensen.*no useful gradient.*Gaussian\(\) or Niayifar\(\)"):
        wl.energy_gradient(wl.Layout([0], [0]), SMALL, wl.Climate.single(0, 8), wl.Jensen())


@pytest.mark.parametrize("wake", [wl.Jensen(0.01, combine="linear"), wl.Gaussian(), wl.Niayifar()], ids=repr)
@pytest.mark.parametrize("mixed", [False, True])
def test_the_speeds_that_are_skipped_change_nothing(wake, mixed):
    """Against one speed at a time. The long, tight row takes strong winds off full power, so the guard must fail."""
    stopping = replace(SMALL, thrust=wl.Curve.table([3, 8, 14, 25], [0.9, 0.8, 0.3, 0.05]))
    layout = wl.Layout(np.arange(12) * 170.0, np.zeros(12), types=["small", "large" if mixed else "small"] * 6)
    turbines = [stopping, replace(LARGE, thrust=stopping.thrust)][: 1 + mixed]
    speeds, chance = np.arange(0, 32.0), np.full((3, 32), 1 / 96)
    wind = wl.Climate([0, 90, 265], speeds, chance, 90, 0.12, 0.07)
    apart = [replace(wind, speeds_ms=[speed], probability=chance[:, :1]) for speed in speeds]
    expected = sum(wl.annual_energy(layout, turbines, one, wake).per_direction_kw for one in apart) / 32
    assert wl.annual_energy(layout, turbines, wind, wake).per_direction_kw == pytest.approx(expected, rel=1e-12)
    if wake.smooth:
        expected = sum(np.array(wl.energy_gradient(layout, turbines, one, wake)) for one in apart)
        assert wl.energy_gradient(layout, turbines, wind, wake) == pytest.approx(expected, rel=1e-9, abs=1e-12)


def test_the_rough_functions_are_as_close_as_they_say():
    for share in np.append([0, 1], np.random.default_rng(0).random(300) ** 4):
        assert rough_decay(100 * share) == pytest.approx(math.exp(-100 * share), abs=2e-8)
        assert rough_power(share, 0.8325) == pytest.approx(share**0.8325, abs=1e-7)
        assert angle_of(share - 0.3, 0.1, True) == pytest.approx(math.atan2(0.1, share - 0.3), abs=2e-7)


def test_a_read_only_folder_is_tried_once_for_the_cache(monkeypatch, tmp_path):
    """On Windows, `tempfile` takes a refusal for a clash of names and tries again without end."""
    tried, plain_open = [], Path.open

    def refuse(path, *arguments):
        tried.append(path.parent)
        if tmp_path not in path.parents:
            raise PermissionError(path)
        return plain_open(path, *arguments)

    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(Path, "open", refuse)
    assert kernel_cache._root.__wrapped__() == tmp_path / "windlib"
    assert tried == [Path(kernel_cache.__file__).parent / "__pycache__", tmp_path / "windlib"]
    assert not any((tmp_path / "windlib").iterdir())
