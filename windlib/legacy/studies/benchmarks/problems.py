from windlib.problems.benchmarks import CASE_1, GECCO, GOOD_FARMS, benchmark, example_layout

CLASSIC = (*CASE_1, "iea37_case4", "mosetti_a", "mosetti_b")
