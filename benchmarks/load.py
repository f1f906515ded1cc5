"""A load generator that costs little itself: ready-made requests over kept connections."""

import asyncio
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

CONNECTIONS = 16


@dataclass(frozen=True)
class Answer:
    status: int
    seconds: float


def request(path: str, body: bytes, token: str = "") -> bytes:
    head = (
        f"PUT {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {token}\r\n"
        f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
    )
    return head.encode() + body


async def _client(port: int, requests: Iterator[bytes], answers: list[Answer]) -> None:
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    for each in requests:
        start = time.perf_counter()
        writer.write(each)
        head = (await reader.readuntil(b"\r\n\r\n")).lower()
        await reader.readexactly(int(head.partition(b"content-length: ")[2].split()[0]))
        answers.append(Answer(int(head[9:12]), time.perf_counter() - start))
    writer.close()


def send(port: int, requests: Iterable[bytes]) -> list[Answer]:
    """Each connection sends the next request as soon as it has its last answer."""
    answers: list[Answer] = []
    shared = iter(requests)

    async def all_clients() -> None:
        await asyncio.gather(*(_client(port, shared, answers) for _ in range(CONNECTIONS)))

    asyncio.run(all_clients())
    return answers


def seconds(port: int, requests: list[bytes]) -> float:
    """How long they took. Every one must be accepted."""
    start = time.perf_counter()
    if refused := {answer.status for answer in send(port, requests)} - {200}:
        raise SystemExit(f"Requests were answered with {refused}, so nothing was measured.")
    return time.perf_counter() - start
