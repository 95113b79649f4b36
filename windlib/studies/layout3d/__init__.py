"""Hidayat, Ramli, Bouchekara, Khalid and Budiman (2022): layout and hub heights by electric charged particles."""

from windlib.notebook.outputs import show_table
from windlib.notebook.widgets import explore
from windlib.studies.layout3d import figures, findings, recovery, sketches, tables
from windlib.studies.layout3d.study import Study

__all__ = ["Study", "explore", "figures", "findings", "recovery", "show_table", "sketches", "tables"]
