"""A clock that skips every wait, so that a test can pass hours in a moment."""

import heapq
import itertools
import threading

import pytest

from triobol.chain import clock


class FakeClock:
    """`now` is the seconds that have been slept. It moves only when something sleeps."""

    def __init__(self):
        self.now = 0.0
        self._due = []
        self._order = itertools.count()
        self._followers = []
        self._lock = threading.RLock()

    def after(self, seconds, action):
        heapq.heappush(self._due, (self.now + seconds, next(self._order), action))

    def every(self, seconds, action):
        def again():
            self.after(seconds, again)
            action()

        self.after(seconds, again)

    def drive(self, anvil, block_time=12):
        """Keep a chain's time in step. A sleep of any length costs it at most one block."""
        latest = anvil.rpc("eth_getBlockByNumber", "latest", False)
        offset, mined_at = int(latest["timestamp"], 16) - self.now, self.now

        def follow():
            nonlocal offset, mined_at
            if self.now - mined_at >= block_time:
                mined_at = self.now
                latest = int(anvil.rpc("eth_getBlockByNumber", "latest", False)["timestamp"], 16)
                offset = max(offset, latest + 1 - self.now)
                anvil.rpc("evm_mine", round(offset + self.now))

        self._followers.append(follow)

    def sleep(self, seconds):
        self.wait(threading.Event(), seconds)

    def wait(self, stop, seconds):
        with self._lock:
            end = self.now + seconds
            while self._due and self._due[0][0] <= end and not stop.is_set():
                moment, _, action = heapq.heappop(self._due)
                self._move_to(moment)
                action()
            if not stop.is_set():
                self._move_to(end)
        return stop.is_set()

    def _move_to(self, moment):
        self.now = max(self.now, moment)
        for follow in self._followers:
            follow()


@pytest.fixture
def fake_clock(monkeypatch):
    fake = FakeClock()
    monkeypatch.setattr(clock, "now", lambda: fake.now)
    monkeypatch.setattr(clock, "sleep", fake.sleep)
    monkeypatch.setattr(clock, "wait", fake.wait)
    return fake
