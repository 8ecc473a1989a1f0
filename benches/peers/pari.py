"""PARI's driver, with the arguments of driver.h. OP: zhermite zsmith."""

import subprocess
import sys

UNSUPPORTED = 3
# For random square matrices, these are the fastest of its methods.
CALLS = {
    "zhermite": ["mathnf(a)", "mathnfmod(a, abs(matdet(a)))"],
    "zsmith": ["matsnf(a)"],
}


def seconds(call: str, p: str, n: str, reps: str) -> float:
    """Its clock counts milliseconds, so calls are repeated for a tenth of a second."""
    program = (
        f"a = matrix({n}, {n}, i, j, random(2 * {p} + 1) - {p});"
        f"print(vecmin(vector({reps}, r, my(start = getwalltime(), calls = 0);"
        f"until(getwalltime() - start >= 100, {call}; calls++);"
        "(getwalltime() - start) / 1000. / calls)))"
    )
    command = ["gp", "-q", "-f", "-s", "1G", "--default", "nbthreads=1"]
    answer = subprocess.run(command, input=program, check=True, capture_output=True, text=True)
    return float(answer.stdout.replace(" E", "E"))


def main() -> None:
    op, p, n, _, reps = sys.argv[1:]
    if op not in CALLS or int(n) > 100:
        sys.exit(UNSUPPORTED)
    print(min(seconds(call, p, n, reps) for call in CALLS[op]))


if __name__ == "__main__":
    main()
