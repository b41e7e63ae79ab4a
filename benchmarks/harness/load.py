"""Many respondents at once from one thread.

It shares the machine with the server, so it does as little as it can.
"""

import asyncio
import random
import re
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field

from benchmarks.harness.services import LOOPBACK

PAIRS = 15
_HEADER = re.compile(rb"(?im)^(content-length|location): *(.*?)\r$")


@dataclass
class Tally:
    """Seconds for each form sent, up to the arrival of the next page."""

    starts: list[float] = field(default_factory=list)
    answers: list[float] = field(default_factory=list)
    seconds: float = 0


class Browser:
    def __init__(self, port: int, streams: tuple[asyncio.StreamReader, asyncio.StreamWriter]) -> None:
        self.host, (self.reader, self.writer) = f"{LOOPBACK}:{port}", streams
        self.path = ""

    async def open(self, path: str, form: str | None = None) -> bytes:
        """Follows redirects, and raises on anything but a page."""
        head = f"{'GET' if form is None else 'POST'} {path} HTTP/1.1\r\nHost: {self.host}\r\n"
        if form is not None:
            head += f"Content-Type: application/x-www-form-urlencoded\r\nContent-Length: {len(form)}\r\n"
        self.writer.write(f"{head}\r\n{form or ''}".encode())
        reply = await self.reader.readuntil(b"\r\n\r\n")
        headers = {name.lower(): value.decode() for name, value in _HEADER.findall(reply)}
        body = await self.reader.readexactly(
            int(headers[b"content-length"]) if b"content-length" in headers else 5
        )
        if b"location" in headers:
            return await self.open(headers[b"location"].removeprefix(f"http://{self.host}"))
        if reply[9:12] != b"200":
            raise RuntimeError(f"{path}: {reply.decode()}")
        self.path = path
        return body


Entry = Callable[[Browser, Tally], Awaitable[None]]


def healthweights_entry(slug: str) -> Entry:
    async def enter(browser: Browser, tally: Tally) -> None:
        await browser.open(f"/s/{slug}/")
        started = time.perf_counter()
        await browser.open(browser.path, "consent=yes")
        tally.starts.append(time.perf_counter() - started)
        await browser.open(browser.path, "step=0")

    return enter


def run_load(port: int, enter: Entry, at_once: int, people: int, think: float = 0) -> Tally:
    """`people` respondents answer 15 pairs each, `at_once` at a time, pausing about `think` seconds
    per pair."""
    tally, rng, waiting = Tally(), random.Random(1), iter(range(people))

    async def seat() -> None:
        await asyncio.sleep(rng.uniform(0, 2 * think))
        for _ in waiting:
            browser = Browser(port, await asyncio.open_connection(LOOPBACK, port))
            await enter(browser, tally)
            for step in range(1, PAIRS + 1):
                await asyncio.sleep(think * rng.uniform(0.5, 1.5))
                started = time.perf_counter()
                await browser.open(browser.path, f"step={step}&choice={rng.choice(('first', 'second'))}")
                tally.answers.append(time.perf_counter() - started)
            browser.writer.close()

    async def crowd() -> None:
        await asyncio.wait_for(asyncio.gather(*(seat() for _ in range(at_once))), 900)

    started = time.perf_counter()
    asyncio.run(crowd())
    tally.seconds = time.perf_counter() - started
    return tally
