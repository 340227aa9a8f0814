#!/usr/bin/python3
"""Names, batches, and the safety of the user's files."""
import os
import signal
import stat
import subprocess
import time
from pathlib import Path

from support import (QUICK, TIMEOUT_S, CommandTest, content, create, main, pcm16, read, strike,
                     write)


class Names(CommandTest):
    def test_defaults_and_the_habit(self) -> None:
        self.shell("tine-enc a.wav; tine-enc a.wav b.tine; tine-dec b.tine; tine-dec a.tine c.wav")
        self.assertEqual(content("a.tine"), content("b.tine"))
        self.assertEqual(content("b.wav"), content("c.wav"))
        self.assertEqual(sorted(os.listdir()), ["a.tine", "a.wav", "b.tine", "b.wav", "c.wav"])

    def test_a_second_wav_is_an_input(self) -> None:
        write("b.wav", strike(900))
        before = content("b.wav")
        self.shell("tine-enc -f a.wav b.wav")
        self.assertEqual(content("b.wav"), before)
        self.assertEqual(len(self.decoded("b.tine")), 900)

    def test_devices_and_fifos_are_written_in_place(self) -> None:
        expected = self.stream("a.wav")
        self.shell(f"""tine-enc {QUICK} --verify a.wav -o /dev/stdout > redirected
                       mkfifo fifo; cat fifo > drained & tine-enc {QUICK} a.wav -o fifo; wait
                       tine-dec drained -o /dev/null""")
        self.assertEqual((content("redirected"), content("drained")), (expected, expected))
        self.assertTrue(Path("fifo").is_fifo())


class Safety(CommandTest):
    def test_overwriting_needs_force_and_keeps_mode_and_links(self) -> None:
        create("old", b"old")
        os.chmod("old", 0o640)
        os.symlink("old", "a.tine")
        self.refused("tine-enc a.wav", "a.tine: already exists")
        self.shell(f"tine-enc -f {QUICK} a.wav")
        self.assertEqual(content("old"), self.stream("a.wav"))
        self.assertEqual(stat.S_IMODE(os.stat("old").st_mode), 0o640)
        self.refused("tine-dec a.tine", "a.wav: already exists")

    def test_the_input_is_never_overwritten(self) -> None:
        create("a.tine", self.stream("a.wav"))
        for command, name in ("tine-enc", "a.wav"), ("tine-dec", "a.tine"):
            self.shell(f"ln -f {name} hard; ln -sf {name} soft")
            for arguments in (f"{name} -o ./{name}", f"{name} -o hard", f"{name} -o soft",
                              f"- -o {name} < {name}", f"{name} -o - >> {name}"):
                self.refused(f"{command} -f {arguments}", "is also an input")

    def test_a_full_disk_leaves_the_old_file(self) -> None:
        create("a.tine", self.stream("a.wav"))
        create("old.flac", b"old")
        for command in "tine-enc -f a.wav", "tine-dec -f a.tine", "tine-dec -f a.tine old.flac":
            self.refused(f"ulimit -f 0; {command}", "cannot write")
        self.refused("tine-dec a.tine -o - > /dev/full", "no space left")
        self.refused("tine-enc a.wav -o nowhere/a.tine", "nowhere/a.tine: cannot create")

    def start_encoding(self, *flags: str) -> subprocess.Popen[bytes]:
        """Returns once the temporary file exists, with the encoder waiting for more input."""
        process = subprocess.Popen(
            ["tine-enc", "--effort=0", "--raw-rate=384000", "--raw-channels=2", *flags, "-",
             "a.tine"], stdin=subprocess.PIPE, stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        self.addCleanup(process.kill)
        assert process.stdin
        process.stdin.write(pcm16(strike(20000, 2) * 0))
        process.stdin.flush()
        deadline = time.monotonic() + TIMEOUT_S
        while not list(Path().glob(".tine-*")):
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.005)
        return process

    def test_a_signal_leaves_the_old_file(self) -> None:
        create("a.tine", b"old")
        for number in signal.SIGINT, signal.SIGTERM:
            with self.start_encoding("-f") as process:
                process.send_signal(number)
                self.assertEqual(process.wait(TIMEOUT_S), -number)
            self.assertEqual(sorted(os.listdir()), ["a.tine", "a.wav"])
            self.assertEqual(content("a.tine"), b"old")

    def test_a_file_that_appears_meanwhile_is_kept(self) -> None:
        with self.start_encoding() as process:
            create("a.tine", b"new")
            self.assertIn(b"already exists", process.communicate(timeout=TIMEOUT_S)[1])
        self.assertEqual((process.returncode, content("a.tine")), (1, b"new"))


class Batches(CommandTest):
    def test_each_file_gets_the_bytes_that_it_would_alone(self) -> None:
        write("b c.flac", strike(9000, 2, 16000), 16000)
        self.shell("metaflac --set-tag=TITLE=Only 'b c.flac'")
        create("bad.wav", b"words")
        result = self.shell(f"tine-enc {QUICK} --bitrate 12 --threads 3 --output-dir new/out "
                            "'b c.flac' bad.wav a.wav", 1)
        self.assertRegex(result.stderr, rb"(?s)bad.wav: .*encoded 2 of 3 files")
        self.assertEqual(sorted(os.listdir("new/out")), ["a.tine", "b c.tine"])
        for name in "a.wav", "b c.flac":
            self.assertEqual(content(f"new/out/{Path(name).stem}.tine"),
                             self.stream(f"--bitrate 12 --threads 1 '{name}'"))

        self.shell("tine-dec --format flac --output-dir back bad.wav new/out/*", 1)
        self.assertEqual(read("back/b c.flac").shape, (9000, 2))

    def test_two_inputs_cannot_share_an_output(self) -> None:
        self.shell("mkdir other; cp a.wav other; cp a.wav a.aif; ln -s . here")
        for inputs in "a.wav a.aif", "a.wav here/a.aif", "--output-dir out a.wav other/a.wav":
            self.refused(f"tine-enc -f {inputs}", "would be written for both", 2)

    def test_an_output_cannot_be_another_input(self) -> None:
        self.shell("cp a.wav b.wav; ln -s b.wav a.tine")
        self.refused("tine-enc -f a.wav b.wav", "is also an input", 2)

    def test_gnu_parallel(self) -> None:
        names = ["one/it's $HOME", "one/x", "two/x"]
        for frames, name in enumerate(names, 500):
            Path("library", name).parent.mkdir(parents=True, exist_ok=True)
            write(f"library/{name}.flac", strike(frames))
        self.shell("find library -name '*.flac' | HOME=$PWD parallel "
                   f"tine-enc {QUICK} --threads 1 --output-dir encoded/{{//}} {{}}")
        for name in names:
            self.assertEqual(content(f"encoded/library/{name}.tine"),
                             self.stream("-", content(f"library/{name}.flac")))


if __name__ == "__main__":
    main()
