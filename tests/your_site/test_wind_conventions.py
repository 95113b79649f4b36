"""Tables of no known format: the right wind, or a refusal whose advice leads to it."""

import gzip
import math
import random

import numpy as np
import pytest
from pytest import approx

import windlib as wl

SPEEDS = np.array([6.2, 7.1, 8.3, 9.2, 10.4, 8.1, 5.3, 9.4])
DIRECTIONS = np.array([270, 270, 260, 280, 90, 100, 180, 350])
TIMES = [f"2021-03-01 0{hour}:00" for hour in range(8)]
ASIDE = np.array([-3, 2, -8, 4, -2, 11, 0, 3])
MIXES = 200


def table(head, *columns, separator=","):
    return f"{head}\n" + "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def series(head, *columns):
    titles, _, names = head.partition("|") if "|" in head else ("", "", head)
    return table(f"{titles}\ntime,{names}", TIMES, *columns)


def assert_is_the_wind(climate, height_m=None):
    west = climate.probability[250:291]
    assert (climate.mean_speed_ms, west.sum(), (west @ climate.speeds_ms).sum()) == approx((8, 0.5, 30.8 / 8))
    assert climate.height_m == approx(height_m)


UNDERSTOOD = [
    (series("ws (0.1 m/s),wd (10s deg)", 10 * SPEEDS, DIRECTIONS / 10), None),
    (series("speed,dir\n,0.1 m/s,tens of degrees", 10 * SPEEDS, DIRECTIONS / 10), None),
    (series("# Speeds in 0.1 m/s|ws,wd", 10 * SPEEDS, DIRECTIONS), None),
    (series("# ws = tenths of m/s at 10 m\n# gust = km/h|ws,wd", 10 * SPEEDS, DIRECTIONS), 10),
    (series("Calm threshold = 0.1 m/s\nAnemometer height: 80 m|ws,wd", SPEEDS, DIRECTIONS), 80),
    (series("Height,450|ws2_ms,wd2", SPEEDS, DIRECTIONS), None),
    (series("WTG 14 wind speed (m/s),Direction relative to north", SPEEDS, DIRECTIONS), None),
    (series("WS80 (ft/s),wind_to_direction", SPEEDS / 0.3048, (DIRECTIONS + 180) % 360), 80),
    (series("windspeedKmph,winddirDegree", 3.6 * SPEEDS, DIRECTIONS), None),
    (series("speed,dir,speed_unit", 3.6 * SPEEDS, DIRECTIONS, ["km/h"] * 8), None),
    (series("speed,speed,dir\n,40,80,78", 0.9 * SPEEDS, SPEEDS, DIRECTIONS), 80),
    (series("height,40,80,78|speed,speed,dir", 0.9 * SPEEDS, SPEEDS, DIRECTIONS), 80),
    (table("variable,speed,dir\nheight,80,78", TIMES, SPEEDS, DIRECTIONS), 80),
    (series("Current speed,Wave direction,speed,dir", ASIDE**2, ASIDE**2, SPEEDS, DIRECTIONS), None),
    (series("Adjusted wind speed,Wind speed 1,Wind speed,dir", 2 * SPEEDS, SPEEDS / 2, SPEEDS, DIRECTIONS), None),
    (series("speed,Vane position,Nacelle position", SPEEDS, ASIDE, DIRECTIONS - ASIDE), None),
    (series("speed,dir rel,dir abs", SPEEDS, ASIDE % 360, DIRECTIONS), None),
    (table("state,ws,wd", range(1, 9), SPEEDS, DIRECTIONS), None),
    (table("speed,dir,variable\n8e1,78,height", SPEEDS, DIRECTIONS, TIMES), 80),
    (series("Directions run clockwise towards the east|ws,wd", SPEEDS, DIRECTIONS), None),
    (series("Direction: where the wind blows to|ws,wd", SPEEDS, (DIRECTIONS + 180) % 360), None),
    (table("# ws wd", SPEEDS, DIRECTIONS, separator=" "), None),
    (table("time ws wd", TIMES, SPEEDS, DIRECTIONS, separator=" "), None),
    (table("Speed (km/h) Direction (deg)", 3.6 * SPEEDS, DIRECTIONS, separator=" "), None),
    (table("date time ws wd\n km/h deg", TIMES, 3.6 * SPEEDS, DIRECTIONS, separator=" "), None),
    (table("ws wd temp", SPEEDS, DIRECTIONS, ASIDE, separator=" ") + "    20 9\n", None),
]


@pytest.mark.parametrize(("text", "height_m"), UNDERSTOOD, ids=range(len(UNDERSTOOD)))
def test_what_a_header_or_legend_says_is_applied(write, text, height_m):
    assert_is_the_wind(wl.read_climate(write(text)), height_m)


TWO_PLACES = series("station,ws,wd", ["A"] * 8, SPEEDS / 2, DIRECTIONS) + table(
    "", TIMES, ["B"] * 8, SPEEDS, DIRECTIONS
)
REFUSED = [
    (series("ws (m/s x10),wd", 10 * SPEEDS, DIRECTIONS), "not clear from 'x10'", {"speed_unit": "0.1m/s"}),
    (series("# speed scaled by 10|ws,wd", 10 * SPEEDS, DIRECTIONS), "scaled by 10", {"speed_unit": "0.1m/s"}),
    (series("# ws_ms = in km/h|ws_ms,wd", SPEEDS, DIRECTIONS), "in km/h", {"speed_unit": "m/s"}),
    (series("# ws_ms = in m/s\n# ws_ms = in knots|ws_ms,wd", SPEEDS, DIRECTIONS), "not clear", {"speed_unit": "m/s"}),
    (series("From m/s to km/h|ws,wd", 3.6 * SPEEDS, DIRECTIONS), "not clear", {"speed_unit": "km/h"}),
    (series("ws,wd", 10 * SPEEDS, DIRECTIONS), "no wind climate", {"speed_unit": "0.1m/s"}),
    (series("ws,wd", 100 * SPEEDS, DIRECTIONS), "no wind climate", {"speed_unit": "cm/s"}),
    (series("ws,wd", 3.6 * SPEEDS, DIRECTIONS), "no wind climate", {"speed_unit": "km/h"}),
    (series("ws,wd", SPEEDS, DIRECTIONS // 10), "never passes 35°", {"direction_unit": "tens"}),
    (series("ws,wd (deg/10)", SPEEDS, DIRECTIONS // 10), "not clear", {"direction_unit": "tens"}),
    (series("ws,wd", SPEEDS, DIRECTIONS * 10), "runs to 3500°", {"direction_unit": "tenths"}),
    (series("ws,wd", SPEEDS, np.radians(DIRECTIONS)), "never passes 6.11°", {"direction_unit": "radians"}),
    (series("ws,vane,Wa", SPEEDS, ASIDE, DIRECTIONS), "relative to a nacelle", {"direction_column": "Wa"}),
    (series("ws1,ws2,wd", SPEEDS / 2, SPEEDS, DIRECTIONS), "'ws1', 'ws2' differ", {"speed_column": "ws2"}),
    (series("ws,wd1,wd2", SPEEDS, 360 - DIRECTIONS, DIRECTIONS), "'wd1', 'wd2' differ", {"direction_column": "wd2"}),
    (series("# a = 0.1 m/s|a,wd", 10 * SPEEDS, DIRECTIONS), "no header", {"speed_column": "a"}),
    (TWO_PLACES, "records of 'A', 'B'", {"station": "b"}),
]


@pytest.mark.parametrize(("text", "cause", "advice"), REFUSED, ids=range(len(REFUSED)))
def test_a_refusal_names_the_cause_and_its_advice_gives_the_right_wind(write, text, cause, advice):
    with pytest.raises(wl.InputError, match=cause) as refusal:
        wl.read_climate(write(text))
    ((option, value),) = advice.items()
    assert f"--{option.replace('_', '-')}" in str(refusal.value)
    assert not option.endswith("unit") or value in str(refusal.value)
    assert_is_the_wind(wl.read_climate(write(text), **advice))


def test_a_wrong_answer_to_that_advice_is_refused_too(write):
    with pytest.raises(wl.InputError, match="no wind climate"):
        wl.read_climate(write(series("ws,wd", 10 * SPEEDS, DIRECTIONS)), speed_unit="m/s")


@pytest.mark.parametrize(
    ("name", "values", "warning"),
    [
        ("Spd80mS", SPEEDS / 2, "not from 'Spd80mS', which differs"),
        ("speed at the hub", 2 * SPEEDS, "not from 'speed at the hub'"),
        ("air density", [1.1] * 8, "'air density' is not used, unless you give its mean as --air-density 1.100"),
        ("frequency", ASIDE**2, "'frequency' is not used; if it weights the records, call it weight"),
    ],
)
def test_a_column_that_would_change_the_result_is_named(write, said, name, values, warning):
    assert_is_the_wind(wl.read_climate(write(series(f"Spd80mN,dir,{name}", SPEEDS, DIRECTIONS, values))), 80)
    assert warning in said()


def test_what_is_not_understood_or_not_used_is_announced(write, said):
    wl.read_climate(write(table("ws,dir (magnetic),share of time", SPEEDS, DIRECTIONS, ASIDE**2)), roughness_m=0.1)
    for warning in ("'magnetic' in column", "'share of time' is a weight", "--roughness does not apply"):
        assert warning in said()


def test_a_rose_in_one_corner_is_announced(write, said):
    wl.read_climate(write(table("ws,wd", np.tile(SPEEDS, 70), np.tile(180 + ASIDE, 70))))
    assert "within 30° of 181°" in said()


def test_a_record_without_its_time_is_not_a_row_of_heights(write):
    climate = wl.read_climate(write("time,ws (km/h),wd\n,36,140\n2021-03-01,18,150\n"))
    assert (climate.mean_speed_ms, climate.height_m) == (approx(7.5), None)


def test_dated_records_may_have_weights(write):
    climate = wl.read_climate(write(series("ws,wd,weight", SPEEDS, DIRECTIONS, ASIDE**2)))
    assert climate.mean_speed_ms == approx(np.average(SPEEDS, weights=ASIDE**2))


def test_turbulence_comes_from_the_file_unless_it_is_given(write):
    rose = write("ws,wd,freq_val,turbulence_intensities\n8,0,0.75,0.06\n9,90,0.25,0.1\n")
    assert (wl.read_climate(rose).turbulence, wl.read_climate(rose, turbulence=0.12).turbulence) == approx((0.07, 0.12))
    assert wl.read_climate(write(series("ws,wd,TI (%)", SPEEDS, DIRECTIONS, [9] * 8))).turbulence == approx(0.09)


# (what follows the name, what a legend says, and numbers for each m/s or degree)
SPEED_WAYS = [
    *((f" ({unit})", "", factor) for unit, factor in [("m/s", 1), ("km/h", 3.6), ("kn", 3600 / 1852), ("0.1 m/s", 10)]),
    *((mark, "", factor) for mark, factor in [("_ms", 1), ("_mph", 1 / 0.44704), (" [cm/s]", 100), (" (m/s*10)", 10)]),
    *(("", legend, factor) for legend, factor in [("in 0.1 m/s", 10), ("in knots", 3600 / 1852), ("scaled by 10", 10)]),
    *(("", "", factor) for factor in (1, 3.6, 10)),
]
DIRECTION_WAYS = [
    *(
        (f" ({unit})", "", factor)
        for unit, factor in [("°", 1), ("10s deg", 0.1), ("rad", math.pi / 180), ("deg/10", 0.1)]
    ),
    *(("", legend, factor) for legend, factor in [("in degrees", 1), ("in tens of degrees", 0.1)]),
    *(("", "", factor) for factor in (1, 1, 0.1, 10, math.pi / 180)),
]


def mixed(pick):
    """The wind at 100 m, in a random mix of conventions, among columns that could be taken for it."""
    (speed_mark, speed_legend, per_ms), (mark, legend, per_deg) = pick(SPEED_WAYS), pick(DIRECTION_WAYS)
    height, number = pick(["none", "name", "row"]), pick(["", "", "1", " 2"])
    speed, direction = pick(["Wind speed", "WS", "Spd"]), pick(["Wind direction", "WD", "Dir"])
    towards = pick(["", "", "", " towards"])
    degrees = (DIRECTIONS + 180 * bool(towards)) % 360
    degrees = pick([degrees, degrees, (degrees + 180) % 360 - 180]) if per_deg != 10 else degrees
    at = " {} m" if height == "name" else number
    columns = [
        (speed + at.format(100) + speed_mark, 100, SPEEDS * per_ms, speed_legend),
        (direction + at.format(100) + towards + mark, 100, degrees * per_deg, legend),
    ]
    if height != "none" and pick([0, 1]):
        columns.append((speed + at.format(40) + speed_mark, 40, 0.8 * SPEEDS * per_ms, speed_legend))
    decoys = [
        ("Vane position (°)", ASIDE),
        ("Long Term Wind (m/s)", ASIDE**2 % 9),
        ("Wind speed max (m/s)", 2 * SPEEDS),
    ]
    decoys += [("Rotor speed", SPEEDS + 4), ("Albedo", SPEEDS / 40), ("Wave direction", 360 - DIRECTIONS)]
    columns += [(name, 100, values, "") for name, values in decoys if not pick(range(3))]
    columns.sort(key=lambda _: pick(range(100)))
    separator = pick(",;\t")
    rows = [["time", *(column[0] for column in columns)]]
    rows += [[pick(["height", ""]), *(str(column[1]) for column in columns)]] * (height == "row")
    rows += [[time, *(f"{column[2][row]:.10g}" for column in columns)] for row, time in enumerate(TIMES)]
    rows += [["2021-03-01 09:00", *[pick(["-999", "", "NaN", "9999"])] * len(columns)]] * pick([0, 1])
    titles = pick([[], [["Site", "Wind Speed Units", "Wind Direction Units", "Version"], ["7", "see below", "-", "4"]]])
    body = "\n".join(separator.join(row) for row in titles + rows)
    body = body.replace(".", ",") if separator == ";" and pick([0, 1]) else body
    text = "".join(f"# {name} = {says}\n" for name, _, _, says in columns if says) + body
    return text.encode(pick(["utf-8", "utf-16", "cp1252"]))


def test_any_mix_of_conventions_gives_the_same_energy_or_a_refusal(write):
    turbine = wl.Turbine(100, 100, wl.Curve.table([3, 13, 25], [0, 2000, 2000]), 0.75)
    layout, pick = wl.Layout([0, 400, 100], [0, 50, -500]), random.Random(0).choice

    def energies(content):
        climate = wl.read_climate(write(content), hub_height_m=100)
        return wl.annual_energy(layout, turbine, climate, wl.Jensen()).per_turbine_mwh

    right, read = energies(series("speed_ms,direction_deg", SPEEDS, DIRECTIONS)), 0
    for _ in range(MIXES):
        content = mixed(pick)
        try:
            found = energies(pick([content, content, gzip.compress(content)]))
        except wl.InputError as refusal:
            assert "-unit" in str(refusal) or "-column" in str(refusal), content
        else:
            assert found == approx(right, rel=1e-6), content
            read += 1
    assert read > MIXES / 3  # refusing everything would also never give another number


def test_the_commands_pass_that_advice_on(write, command):
    path = write(TWO_PLACES.replace("wd", "wd (deg x10)"))
    assert "--station" in command("inspect", path, fails=True)
    assert "--direction-unit" in command("inspect", path, "--station", "B", fails=True)
    assert command("inspect", path, "--station", "B", "--direction-unit", "degrees")["mean_speed_ms"] == approx(8)
