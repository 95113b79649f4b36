from windlib.problems.mosetti.records import mosetti_a_proof
