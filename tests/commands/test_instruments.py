#!/usr/bin/python3
"""Source-filter synthesis, and the export to Csound."""
from pathlib import Path

import numpy as np

from sounds import RATE_HZ, EditingTest, peak_hz, recording, spectrum
from support import SOURCE, main, read

VOWEL = SOURCE / "tools/atoms/examples/vowel-i.tsv"
GAINS = {260: 1, 1764: 0.501, 2510: 0.447, 3100: 0.316, 3600: 0.056}  # by formant, in hertz


class Voice(EditingTest):
    def test_the_formants_sit_where_the_table_puts_them(self) -> None:
        self.shell(f"tine-atoms voice '{VOWEL}' --f0 10 -o i.wav")
        vowel = read("i.wav")
        self.assertEqual(len(vowel), RATE_HZ)
        self.assertTrue(0.2 < np.abs(vowel).max() < 1)
        hz, power = spectrum(vowel)
        for formant_hz, gain in GAINS.items():
            self.assertAlmostEqual(peak_hz(vowel, formant_hz), formant_hz, delta=15)
            height = power[np.abs(hz - formant_hz) < 15].max() / power.max()
            self.assertAlmostEqual(10 * np.log10(height), 20 * np.log10(gain), delta=1.5)

    def test_the_pitch(self) -> None:
        self.shell(f"tine-atoms voice '{VOWEL}' --f0 131.3 --duration 0.5 -o i.wav")
        hz, power = spectrum(read("i.wav"))
        self.assertAlmostEqual(peak_hz(read("i.wav"), 2 * 131.3), 2 * 131.3, delta=0.2)
        between = np.abs(hz / 131.3 - np.round(hz / 131.3)) > 0.25
        self.assertLess(power[between].sum(), 1e-4 * power.sum())

    def test_refusals(self) -> None:
        Path("flat.csv").write_text("frequency,damping,amplitude\n500,0,1\n")
        self.refused("tine-atoms voice flat.csv -o x.wav", "damping above 0")
        self.refused(f"tine-atoms voice '{VOWEL}' --rate 8000 --f0 4000 -o x.wav", "Nyquist")


class Csound(EditingTest):
    def assert_renders(self, path: str, expected: np.ndarray) -> None:
        self.shell(f"tine-atoms export -f {path} -o x.csd; csound -o x.wav x.csd")
        rendered = read("x.wav")
        self.assertTrue(0 <= len(rendered) - len(expected) < 64)
        self.assert_same(rendered[:len(expected)], expected, 50)

    def test_every_family(self) -> None:
        self.assert_renders("strikes.csv", self.edited("strikes.csv"))
        families = {440: "gabor", 660: "fof", 1200: "gammatone", 3000: "dirac"}
        mixed = "".join(f" --select frequency={hz}:{hz + 50} --substitute {family}"
                        for hz, family in families.items())
        self.shell(f"tine-atoms edit strikes.csv --scatter atom {mixed} -o mixed.tsv")
        self.assert_renders("mixed.tsv", self.edited("mixed.tsv"))

    def test_a_stream_with_every_layer(self) -> None:
        self.assert_renders("in.tine", self.encode(recording("loop_amen", 0.5), "--bitrate 32"))


if __name__ == "__main__":
    main()
