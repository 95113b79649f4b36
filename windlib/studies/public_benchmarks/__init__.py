"""Public benchmarks: our search against the records, the wake models against measurements, and the arena."""

from windlib.notebook.widgets import explore
from windlib.problems.benchmarks import example_layout
from windlib.problems.mosetti.records import mosetti_a_proof
from windlib.studies.public_benchmarks import figures, literature, measured, records
from windlib.studies.public_benchmarks.study import Settings, Study

__all__ = [
    "Settings",
    "Study",
    "example_layout",
    "explore",
    "figures",
    "literature",
    "measured",
    "mosetti_a_proof",
    "records",
]
