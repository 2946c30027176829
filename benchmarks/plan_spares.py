"""How the spares planner's time grows with the number of failures, with no limit on either count."""

import time

from analysis.plan import plan


def main() -> None:
    first = None
    for rate in (10, 100, 1000, 5000):
        times = {"horizon": 1, "rate": rate, "standby_time": 0.001 / rate, "shelf_time": 0.01 / rate}
        costs = {"price": 3, "shelf_price": 1, "loss": 200 * rate, "max_standby": 10**9}
        plan("spares", times | costs | {"rate": 1}, simulate=False)  # loads the planner
        started = time.process_time()
        best = plan("spares", times | costs, simulate=False)
        seconds = time.process_time() - started
        first = first or seconds
        print(f"{rate:>5} failures: {seconds:.3f} s of CPU, {seconds / first:.0f} times the first; {best.design}")


if __name__ == "__main__":
    main()
