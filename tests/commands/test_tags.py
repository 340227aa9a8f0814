#!/usr/bin/python3
"""Tags, pictures and loops on their way in and out, as other programs write and read them."""
import base64
import json
import struct

import numpy as np

from support import (QUICK, CommandTest, chunk, content, create, main, pcm16, riff, strike,
                     wav_chunks, wav_format)

COMMENTS = ["TITLE=Glöckchen 鐘", "ARTIST=One", "ARTIST=Two", "COMMENT=two\nlines", "MY KEY=a=b"]
COVER = b"\x89PNG\r\n\x1a\n" + bytes(range(256)) + b"\xff\0\xff"


def smpl(root_note: int, fraction: int, *loops: tuple[int, int, int, int]) -> bytes:
    """A loop is its mode, first and last frame, and play count."""
    return struct.pack("<9I", 0, 0, 125000, root_note, fraction, 0, 0, len(loops), 0) + b"".join(
        struct.pack("<6I", index, mode, first, last, 0, count)
        for index, (mode, first, last, count) in enumerate(loops))


def wav_with(*chunks: bytes) -> bytes:
    return riff(wav_format(), chunk(b"data", pcm16(strike())), *chunks)


class Tags(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        create("cover.png", COVER)
        flags = " ".join(f"-T '{comment}'" for comment in COMMENTS)
        self.shell(f"LC_ALL=C.UTF-8 flac -s {flags} --picture '3|image/png|Front|1x1x8|cover.png' "
                   "a.wav")

    def comments(self, stream: bytes) -> str:
        return self.shell("tine-dec -f - out.flac; metaflac --no-utf8-convert --export-tags-to=- "
                          "out.flac", stdin=stream).stdout.decode()

    def picture(self) -> bytes:
        return self.shell("metaflac --export-picture-to=- out.flac").stdout

    def assert_complete(self, stream: bytes) -> None:
        self.assertEqual(self.comments(stream), "\n".join(COMMENTS) + "\n")
        self.assertEqual(self.picture(), COVER)

    def test_they_survive_every_format(self) -> None:
        stream = self.stream("a.flac")
        self.assert_complete(stream)
        for kind in "wav", "aiff":
            self.shell(f"tine-dec - out.{kind}", stdin=stream)
            self.assert_complete(self.stream(f"out.{kind}"))

    def test_another_program_reads_them_from_wav(self) -> None:
        shown = self.shell("tine-dec - out.wav; ffprobe -of json -show_format out.wav",
                           stdin=self.stream("a.flac")).stdout
        tags = json.loads(shown)["format"]["tags"]
        self.assertEqual((tags["title"], tags["artist"]), ("Glöckchen 鐘", "One; Two"))

    def test_opus(self) -> None:
        block = struct.pack(">II9sI4II", 3, 9, b"image/png", 0, 1, 1, 8, 0, len(COVER)) + COVER
        entries = [*COMMENTS, "METADATA_BLOCK_PICTURE=" + base64.b64encode(block).decode()]
        flags = " ".join(f"--comment '{entry}'" for entry in entries)
        self.shell(f"opusenc --quiet {flags} a.wav a.opus")
        self.assertIn("\n".join(COMMENTS), self.comments(self.stream("a.opus")))
        self.assertEqual(self.picture(), COVER)

    def test_id3_in_utf16_replaces_info_in_a_code_page(self) -> None:
        frame = b"\1" + "鐘".encode("utf-16")
        frames = b"TIT2" + struct.pack(">IH", len(frame), 0) + frame
        info = chunk(b"INAM", b"?\0") + chunk(b"IART", "“Zoë”\0".encode("cp1252"))
        file = wav_with(chunk(b"LIST", b"INFO" + info),
                        chunk(b"id3 ", b"ID3\3\0\0" + struct.pack(">I", len(frames)) + frames))
        self.assertEqual(self.comments(self.stream("-", file)), "ARTIST=“Zoë”\nTITLE=鐘\n")

    def test_options(self) -> None:
        comments = self.comments(self.stream("--tag artist=A --tag artist=B --no-pictures a.flac"))
        self.assertRegex(comments, r"\ATITLE=.*\nCOMMENT=(.*\n){3}artist=A\nartist=B\n\Z")
        self.assertNotIn(COVER, content("out.flac"))
        self.assertEqual(self.comments(self.stream("--no-tags --tag X=y a.flac")), "X=y\n")
        self.assertEqual(self.stream("--no-tags a.flac"), self.stream("a.wav"))
        bare = self.shell("tine-dec --no-tags -", stdin=self.stream("a.flac")).stdout
        self.assertEqual(set(wav_chunks(bare)) - {b"JUNK"}, {b"fmt ", b"data"})

    def test_a_cover_that_eats_the_budget_is_pointed_out(self) -> None:
        self.assertIn(b"--no-pictures", self.shell("tine-enc -q --size 800 a.flac").stderr)

    def test_a_cover_beyond_the_rate_does_not_silence_the_sound(self) -> None:
        create("large.png", COVER + np.random.default_rng(1).bytes(5000))
        self.shell("metaflac --import-picture-from='4|image/png||1x1x8|large.png' a.flac")
        for source in "a.flac", "-":
            result = self.shell(f"tine-enc {QUICK} --bitrate 9 {source} -", stdin=content("a.flac"))
            self.assertIn(b"--no-pictures", result.stderr)
            self.assert_same(self.decoded("-", result.stdout), strike(), 15)


class Sampler(CommandTest):
    def chunks(self, stream: bytes, flags: str = "") -> dict[bytes, bytes]:
        return wav_chunks(self.shell(f"tine-dec {flags} -", stdin=stream).stdout)

    def test_loops_and_root_note_survive_every_format(self) -> None:
        loops = smpl(57, 1 << 30, (0, 100, 1099, 0), (1, 1200, 1999, 0))
        instrument = struct.pack("7b", 57, -25, -3, 40, 70, 1, 100)
        stream = self.stream("-", wav_with(chunk(b"smpl", loops), chunk(b"inst", instrument)))
        for kind in "wav", "flac", "aiff":
            self.shell(f"tine-dec - out.{kind}", stdin=stream)
            chunks = self.chunks(self.stream(f"out.{kind}"))
            self.assertEqual((chunks[b"smpl"], chunks[b"inst"]), (loops, instrument), kind)

    def test_they_follow_the_decoder_options(self) -> None:
        loops = smpl(60, 0, (0, 100, 499, 0), (2, 1000, 1499, 3))
        stream = self.stream("--layers atoms -", wav_with(chunk(b"smpl", loops)))
        self.assertEqual(self.chunks(stream, "--start 0.1")[b"smpl"], smpl(60, 0, (2, 200, 699, 3)))
        self.assertEqual(self.chunks(stream, "--pitch 7 --stretch 2 --duration 0.2")[b"smpl"],
                         smpl(67, 0, (0, 200, 999, 0)))


if __name__ == "__main__":
    main()
