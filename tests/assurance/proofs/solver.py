"""Answer one of Halmos's queries with cvc5, treating words as integers.

Sums of 256-bit words are beyond a solver that reasons bit by bit, as Halmos's own do.
"""

import sys
from pathlib import Path

import cvc5

solver = cvc5.Solver(cvc5.TermManager())
solver.setOption("solve-bv-as-int", "sum")
query = Path(sys.argv[1]).read_text().replace("QF_AUFBV", "ALL")
parser = cvc5.InputParser(solver)
parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, query, "query")
while not (command := parser.nextCommand()).isNull():
    answer = command.invoke(solver, parser.getSymbolManager())
    print(answer, end="")
    if answer.strip() in ("unsat", "unknown"):
        break
