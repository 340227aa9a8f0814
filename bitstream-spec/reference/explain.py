#!/usr/bin/python3
"""Prints example.md, the walk through vectors/example.tine."""
from __future__ import annotations

import math
import textwrap
from typing import Iterable, Sequence

from blocks import OVERLAP
from coding import SPEC, TABLES, Coder, Context, P, T
from decode import parse
from ogg import PAGE_HEADER, Header, Page, read_links, read_pages
from packet import Packet
from synthesis import alpha_of, amplitude, gains, natural_length, synthesise

STEPS_SHOWN = 8
FRAME_STRIDE = 5
MEANINGS = {
    "frames": "a flag for a short packet, then `uniform(N)`",
    "shared": "whether the next atom has the same onset",
    "zone": "the top 6 bits of an atom's key",
    "frequency": "the rest of the key, down to the grid",
    "exact": "whether the onset is off its grid",
    "index": "a new block",
}


def weight_name(row: int, slot: int) -> str:
    name, table = [item for item in TABLES.items() if item[1].offset <= row][-1]
    place, indices = row + slot - table.offset, ""
    for size in reversed(table.sizes):
        place, index = divmod(place, size)
        indices = f"[{index}]{indices}"
    return f"`{name}{indices}`"


class Witness(Coder):
    """A coder that keeps its steps, and the bits that each value took."""

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.steps: list[list[object]] = []
        self.values: list[tuple[dict[str, object], float]] = []
        self.bits = 0.0
        self.cause = "`raw`"

    def state(self) -> list[str]:
        return [f"`{self.width:010X}`", f"`{self.code:010X}`"]

    def decide(self, context: Context, slot: int) -> int:
        self.cause = ", ".join(f"{weight_name(row, slot)} = {self.weights[row + slot]}"
                               for row in context[1])
        return super().decide(context, slot)

    def split(self, p: int) -> int:
        bit = super().split(p)
        self.steps.append([self.cause, p, bit, *self.state()])
        self.cause = "`raw`"
        return bit

    def uniform(self, count: int) -> int:
        value = super().uniform(count)
        self.steps.append([f"`uniform({count})`", "", value, *self.state()])
        return value

    def note(self, **values: object) -> None:
        bits = 8 * self.bytes_read - math.log2(self.width)
        self.values.append((values, bits - self.bits))
        self.bits = bits


def paragraph(text: str) -> str:
    return textwrap.fill(" ".join(text.split()), 100, break_on_hyphens=False)


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |"
                     for row in [heads, ["---"] * len(heads), *rows])


def spelled(data: bytes) -> str:
    return f"`{data.hex(' ').upper()}`"


def pages_section(data: bytes, pages: list[Page]) -> list[str]:
    fields = [("capture pattern and version", 5), ("flags: 2 begins a stream, 4 ends it", 1),
              ("granule position", 8), ("serial number", 4), ("sequence number", 4),
              ("checksum", 4), ("number of segments", 1), ("the segment's length", 1)]
    rows, at = [], 0
    for name, size in fields:
        rows.append([name, *(spelled(data[page.offset + at:][:size]) for page in pages)])
        at += size
    return ["## The pages",
            f"Each has {PAGE_HEADER.size + 1} bytes of header, with integers in little-endian "
            "order, and then one packet.",
            table(["field", *(f"page at byte {page.offset}" for page in pages)], rows)]


def header_section(packet: bytes, header: Header) -> list[str]:
    assert packet[5] == 7 and packet[6] & 15 == 0, "the words below do not fit this example"
    return ["## The identification header", table(["bytes", "meaning"], [
        [spelled(packet[:4]), "the magic"],
        [spelled(packet[4:5]), "version 1"],
        [spelled(packet[5:6]), "all three layers, 1 channel, no mask, no tags"],
        [spelled(packet[6:7]), f"the rate follows; N = {header.N}"],
        [spelled(packet[7:8]), f"`reach_packets` = {header.reach_packets}"],
        [spelled(packet[8:]), f"`rate` = {header.rate} Hz"]])]


def coder_section(witness: Witness) -> list[str]:
    fresh = Witness(witness.data)
    weight = fresh.weights[T.packet_flags[0]]
    p = P[(weight >> 5) + 320]
    zeros = fresh.width - (fresh.width >> 16) * p
    bit = int(fresh.code >= zeros)
    return ["## The range decoder", f"The audio packet is {len(witness.data)} bytes:",
            f"> {spelled(witness.data)}",
            paragraph(f"""Its first five are `code`. The first decision has one weight, {weight}, so
                `p` is `P[{(weight >> 5) + 320}]` = {p}, and `zeros` is `{zeros:010X}`. `code` is
                {"not " if bit else ""}less, so the bit is {bit}. These are the first steps, each
                with the state in hexadecimal after `widen()`:"""),
            table(["weights, or call", "`p`", "result", "`width`", "`code`"],
                  [["`start()`", "", "", *fresh.state()], *witness.steps[:STEPS_SHOWN]])]


def values_section(witness: Witness) -> list[str]:
    rows = []
    for values, bits in witness.values:
        text = ", ".join(f"`{name}` = {int(value) if isinstance(value, bool) else value}"
                         for name, value in values.items() if name != "band")
        meaning = f"band {values['band']}" if "band" in values else MEANINGS.get([*values][0], "")
        rows.append([text, f"{bits:.2f}", meaning])
    return ["## The values",
            paragraph(f"""A value's bits are log2 of the factor by which it narrowed the range. They
                add up to {witness.bits:.2f}, of the packet's {8 * len(witness.data)}."""),
            table(["value", "bits", "note"], rows)]


def samples_section(header: Header, packet: Packet) -> list[str]:
    (block,) = packet.blocks
    atoms = [[i, atom.onset, f"{header.rate * atom.frequency / 2**32:.3f}", f"{alpha_of(atom):.6f}",
              min(natural_length(atom), header.reach_packets * header.N),
              f"{gains(atom)[0]:.6f}".replace("j", "i")] for i, atom in enumerate(packet.atoms)]
    bands = [[b, f"{block.bins[b][0]} to {block.bins[b][-1]}",
              *(f"{amplitude(level):.6f}" if level else "none"
                for level in (block.step[0][b], block.noise[0][b]))]
             for b, _ in block.coded_bands()]
    parts = [*(Packet(packet.frames, atoms=[atom]) for atom in packet.atoms),
             Packet(packet.frames, blocks=[block]), packet]
    waves = [synthesise(header, [part], packet.frames)[:, 0] for part in parts]
    frames = [[n, *(f"{round(wave[n], 6) + 0:.6f}" for wave in waves)]
              for n in range(0, packet.frames, FRAME_STRIDE)]
    return ["## The samples", table(["atom", "onset", "Hz", "α", "L", "g"], atoms),
            f"The block has {block.size} frames, and slopes of widths {OVERLAP[block.left]} and "
            f"{OVERLAP[block.right]}. Its bands that are not empty are:",
            table(["band", "bins", "A(`step`)", "A(`noise`)"], bands),
            "[vectors/example.f32](vectors/example.f32) holds the sum for every frame.",
            table(["frame", *(f"atom {row[0]}" for row in atoms), "block", "sum"], frames)]


def explain() -> str:
    data = (SPEC / "vectors/example.tine").read_bytes()
    pages = list(read_pages(data))
    (link,) = read_links(data)
    witness = Witness(pages[1].segments[0])
    (packet,) = parse(link, lambda _: witness)
    assert packet
    return "\n\n".join([
        "# A worked example",
        paragraph(f"""[vectors/example.tine](vectors/example.tine) is {len(data)} bytes, and holds
            {link.frames} frames: {len(packet.atoms)} atoms and one block. To make this page, run
            `reference/explain.py > example.md`."""),
        *pages_section(data, pages),
        *header_section(pages[0].segments[0], link.header),
        *coder_section(witness),
        *values_section(witness),
        *samples_section(link.header, packet)]) + "\n"


if __name__ == "__main__":
    print(explain(), end="")
