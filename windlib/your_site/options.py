"""The flag of each setting. Those that say how to read a file are declared by the readers."""

from windlib.model.wake import WAKES
from windlib.readers.options import Option

FILES = {
    "wind_file": Option("--wind", "F", str, "time series, sector table, WAsP .tab or .lib, or ERA5 NetCDF"),
    "turbine_file": Option("--turbine", "F", list, "power-curve table, .wtg, FLORIS or windIO; repeat for each type"),
    "layout_file": Option("--layout", "F", str, "your turbines' positions: a table, a map file or windIO"),
    "neighbours_file": Option("--neighbours", "F", list, "turbines that stand already and cast wakes; may be repeated"),
    "plant_file": Option("--plant", "WINDIO.yaml", str, "a windIO plant, in place of the other files"),
}
SEARCH = {
    "boundary_file": Option("--boundary", "F", str, "where turbines may stand: a table, a map file or windIO"),
    "exclude_file": Option("--exclude", "F", list, "areas to keep out of; may be repeated"),
    "turbines": Option("--turbines", "N|MIN:MAX", str, "how many (default: as many as --layout or --plant has)"),
    "hub_heights_m": Option("--hub-heights", "A,B,C|MIN:MAX", str, "the heights that each hub may have, in metres"),
    "spacing": Option("--spacing", "3D|400", str, "least distance, in rotor diameters or metres (default: 3D)"),
    "setback": Option("--setback", "1D|150", str, "least distance from the boundary and from exclusions (default: 0)"),
    "objective": Option("--objective", "NAME", str, "most energy (default) or least cost", choices=("aep", "lcoe")),
    "exact_directions": Option("--exact-directions", "", bool, "do not spread a table's few directions over sectors"),
    "seed": Option("--seed", "S", int, "the same seed gives the same layout (default: 1)"),
    "evaluations": Option("--evaluations", "N", int, "budget (default: 30,000 a turbine, fewer for a large farm)"),
    "site_name": Option("--name", "TEXT", str, "the report's title (default: the name of the boundary's file)"),
}
MODEL = {
    "wake": Option("--wake", "MODEL", str, "by default the plant's, else the first", choices=WAKES),
    "wake_expansion": Option("--wake-expansion", "K", float, "default: the model's own, such as 0.05 for jensen"),
    "costs": Option("--cost", "NAME=VALUE", list, "a cost, such as turbine_cost=4e6; may be repeated"),
}
FLAGS = {option.flag: name for name, option in (FILES | SEARCH | MODEL).items()} | {"--out": "results_folder"}
