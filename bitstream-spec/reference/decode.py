#!/usr/bin/python3
"""Decodes a Tine stream to interleaved, little-endian, 32-bit floats.

This decoder is meant for reading: each module beside this one follows the page of the same name.
It reports damage and goes on. If it refuses the stream, it exits with 1 and writes nothing.
"""
from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import Callable

import numpy as np

from coding import Coder
from notation import Invalid, Refused, require
from ogg import Link, read_links
from packet import Packet, read_packet
from synthesis import synthesise


def parse(link: Link, coder: Callable[[bytes], Coder] = Coder) -> list[Packet | None]:
    """The link's packets, with None for each that is lost."""
    def parsed(k: int, data: bytes) -> Packet | None:
        try:
            packet = read_packet(coder(data), link.header)
            require(packet.frames == min(link.header.N, link.frames - k * link.header.N))
        except Invalid:
            return None
        return packet

    return [None if data is None else parsed(k, data) for k, data in enumerate(link.packets)]


def decode(data: bytes, report: Callable[[str], None]) -> np.ndarray:
    """The samples of a chain, as [frame, channel]."""
    links = list(read_links(data))
    if not links:
        raise Refused("this is not a Tine stream")
    if len({(link.header.rate, link.header.channels) for link in links}) > 1:
        raise Refused("the rate or the channels change within the chain")

    parts = []
    start = 0
    for link in links:
        header, packets = link.header, parse(link)
        for k, packet in enumerate(packets):
            if packet is None:
                report(f"a packet is lost at {(start + k * header.N) / header.rate:.3f} s")
        start += link.frames
        if link.truncated:
            report(f"a link is truncated at {start / header.rate:.3f} s")
        parts.append(synthesise(header, packets, link.frames))
    return np.concatenate(parts)


def write_whole(path: Path, data: bytes) -> None:
    file = path.open("wb")
    try:
        with file:
            file.write(data)
    except BaseException:
        if path.is_file():
            path.unlink()
        raise


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", metavar="IN.tine", type=Path)
    parser.add_argument("output", metavar="OUT.f32", type=Path)
    arguments = parser.parse_args()

    def report(message: str) -> None:
        print(f"{parser.prog}: {arguments.input}: {message}", file=sys.stderr)

    try:
        samples = decode(arguments.input.read_bytes(), report)
        write_whole(arguments.output, samples.astype("<f4").tobytes())
    except (Refused, MemoryError) as error:
        sys.exit(f"{parser.prog}: {arguments.input}: {str(error) or 'out of memory'}")
    except OSError as error:
        sys.exit(f"{parser.prog}: {error.filename or arguments.output}: {error.strerror}")


if __name__ == "__main__":
    main()
