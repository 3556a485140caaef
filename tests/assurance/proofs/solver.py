"""Answer one of Halmos's queries with Yices, or else with cvc5, treating words as integers.

Sums of 256-bit words are often beyond Yices, which reasons bit by bit. But it settles at once
the queries about signs on which cvc5 stalls.
"""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path

YICES = Path(sys.executable).with_name("yices-smt2")
YICES_SECONDS = 1


def yices_refutes(path):
    with suppress(subprocess.TimeoutExpired):
        run = subprocess.run([YICES, path], capture_output=True, text=True, timeout=YICES_SECONDS)
        return run.stdout.startswith("unsat")
    return False


def ask_cvc5(path):
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("solve-bv-as-int", "sum")
    query = Path(path).read_text().replace("QF_AUFBV", "ALL")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, query, "query")
    while not (command := parser.nextCommand()).isNull():
        answer = command.invoke(solver, parser.getSymbolManager())
        print(answer, end="")
        if answer.strip() in ("unsat", "unknown"):
            break


if yices_refutes(sys.argv[1]):
    print("unsat")
else:
    ask_cvc5(sys.argv[1])
