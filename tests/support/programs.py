"""Node programs and a scheduler that show one thing each, or go wrong in one way."""

import contextlib
import os
import random
import signal

from peco_bridge import Fields, NodeProgram, Schedule

COUNT = Fields(count=16)


class Faulty(NodeProgram):
    fault = "none"

    def on_period(self, period):
        self.set_timer(0.25 if (period, self.id) == (2, 1) else 1, "act")

    def on_timer(self, name):
        if self.now_s == 1:
            self.sense()
        elif self.fault == "exception":
            return 1 / 0
        elif self.fault == "loop":
            while True:
                with contextlib.suppress(Exception):
                    sum(range(99))
        elif self.fault == "stuck in C":
            signal.signal(signal.SIGALRM, signal.SIG_IGN)
            signal.pause()
        elif self.fault == "exchange":
            self.broadcast(b"x")
        elif self.fault == "timers":
            self.set_timer(0, name)
        elif self.fault == "large":
            self.broadcast(bytes(105))
        elif self.fault == "text":
            self.broadcast("hello")
        elif self.fault == "killed":
            os.kill(os.getpid(), signal.SIGKILL)
        return None

    def on_packet(self, sender, data):
        self.broadcast(data)


class Talker(NodeProgram):
    """Node 0 sends, and whoever hears it senses."""

    size = 10
    reach = 0.0
    to = -1

    def on_period(self, period):
        self.has_heard = False
        self.set_timer(2, "decide")
        self.set_timer(1, "cancelled")
        self.cancel_timer("cancelled")
        if self.id == 0 and self.to >= 0:
            self.send(self.to, bytes(range(self.size)))
        elif self.id == 0:
            self.broadcast(bytes(range(self.size)), range_m=self.reach or None)

    def on_packet(self, sender, data):
        self.log(f"heard {sender} say {data.hex()}")
        self.has_heard = (sender, data) == (0, bytes(range(self.size)))

    def on_timer(self, name):
        assert (name, self.now_s) == ("decide", 2)
        self.sense() if self.has_heard else self.sleep()


class Chatter(NodeProgram):
    """Every call at random, and every role follows from all that the node has met."""

    def __init__(self):
        self.memory = self.id

    def on_period(self, period):
        self.left = 5
        self.act(period)

    def on_packet(self, sender, data):
        if self.rng.random() < 0.15:
            self.act(sender + len(data))

    def on_timer(self, name):
        self.act(name)

    def act(self, seen):
        self.memory = (
            31 * self.memory + seen + round(self.energy_j * 1e9 + self.now_s * 1e9)
        ) % 1009
        self.left, draw = self.left - 1, self.rng.random(6)
        if draw[0] < 0.6:
            cells = (2, 1) if draw[1] < 0.3 else None
            self.broadcast(bytes(self.memory % 40), range_m=3 + 7 * draw[2], cells=cells)
        elif draw[0] < 0.8:
            self.send((self.id + 1 + self.memory % 5) % self.scenario.nodes, COUNT.pack(count=seen))
        if draw[3] < 0.95:
            self.set_timer(
                round(draw[4], 1 + self.memory % 2 * 8) * (draw[3] < 0.7), self.memory % 2
            )
        if self.left <= 0:
            self.sense() if self.memory % 3 else self.sleep()


class Counting(NodeProgram):
    """It keeps state where it should not, which the next run must not meet."""

    calls = [0]  # noqa: RUF012

    def on_period(self, period):
        self.calls[0] += 1
        self.sense() if self.calls[0] % 7 and random.random() < 0.7 else self.sleep()


def lottery(problem, share=0.3):
    drawn = problem.rng.random(len(problem.ids)) < share * random.uniform(0.9, 1.1)
    is_due = (problem.ids + problem.period) % 2 == 0
    return Schedule((drawn & is_due & problem.alive).nonzero()[0].tolist())


OFFERED = [
    f"support.programs:{code.__name__}" for code in (Faulty, Talker, Chatter, Counting, lottery)
]
FAULTY, TALKER, CHATTER, COUNTING, LOTTERY = OFFERED
