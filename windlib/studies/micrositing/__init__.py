"""Massan, Wagan and Shaikh (2020): wind turbine micrositing by the dynastic optimisation algorithm (DOA)."""

from windlib.notebook.widgets import explore
from windlib.studies.micrositing.study import Settings, Study

__all__ = ["Settings", "Study", "explore"]
