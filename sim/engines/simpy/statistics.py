"""Statistics that are collected over a history. They leave out the warm-up."""

from sim.engines.simpy.rounds import RoundEnvironment


class TimeWeighted:
    """A quantity that changes in jumps, such as a store's stock, and its integral over time."""

    __slots__ = ("_area", "_env", "_since", "value")

    def __init__(self, env: RoundEnvironment, value: float = 0) -> None:
        self._env = env
        self._since = env.counted_time
        self._area = 0.0
        self.value = value

    def add(self, change: float) -> None:
        time = self._env.counted_time
        self._area += self.value * (time - self._since)
        self._since = time
        self.value += change

    def integral(self) -> float:
        return self._area + self.value * (self._env.counted_time - self._since)
