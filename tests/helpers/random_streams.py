"""Valid streams of random codes. They reach corners of the syntax that encoders seldom do."""

import random
import re
import sys
from pathlib import Path

from handmade import coding_extension, picture_header, sequence_extension, sequence_header, slice_of

_SOURCE = (Path(__file__).resolve().parents[2] / "csrc/bitstream/codes.c").read_text()
CODES = {
    name: {value: pattern for pattern, value in re.findall(r'\{"([01 ]+)", ([^}]+)\}', body)}
    for name, body in re.findall(r"mdc_(\w+)_codes\[\] = \{(.*?)\n\};", _SOURCE, re.DOTALL)
}
TOP_FIELD, BOTTOM_FIELD, FRAME = 1, 2, 3
ESCAPE = CODES["common_coefficient"]["MDC_ESCAPE"]


def _runs(table):
    codes = CODES[table] | CODES["common_coefficient"]
    return [(int(match[1]), code) for value, code in codes.items() if (match := re.match(r"RL\((\d+)", value))]


RUNS = _runs("table_zero"), _runs("table_one")
ENDS = CODES["table_zero"]["MDC_END_OF_BLOCK"], CODES["table_one"]["MDC_END_OF_BLOCK"]


def _bits(value, width):
    return format(value % (1 << width), f"0{width:d}b") if width else ""


class _Picture:
    def __init__(self, rng, kind, *, mpeg2, chroma_422, structure):
        self.rng, self.kind, self.mpeg2, self.chroma_422 = rng, kind, mpeg2, chroma_422
        self.f_codes = [rng.randint(1, 9) for _ in range(4)] if mpeg2 else [rng.randint(1, 7)] * 4
        self.field_modes, self.non_linear, self.table_one, self.alternate = (mpeg2 * rng.randrange(2) for _ in range(4))
        self.structure, self.concealment = structure, mpeg2 and rng.random() < 0.3
        self.is_field = structure != FRAME
        self.precision = mpeg2 * rng.randrange(4)
        self.dc = None  # The predictors, while the macroblocks are intra.

    def headers(self, reference):
        full_pel = not self.mpeg2 and self.rng.random() < 0.3
        header = picture_header(reference, self.kind, full_pel=full_pel, f_code=7 if self.mpeg2 else self.f_codes[0])
        return header + self.mpeg2 * coding_extension(
            f_codes=self.f_codes,
            precision=self.precision,
            structure=self.structure,
            field_modes=self.field_modes,
            concealment=self.concealment,
            tables=(self.non_linear, self.table_one, self.alternate),
        )

    def escape(self):
        run = self.rng.choice([0, 0, 1, 2, 3, 9])
        level = self.rng.choice([1, -1]) * self.rng.randint(1, self.rng.choice([50, 2047 if self.mpeg2 else 255]))
        long_form = "" if self.mpeg2 or abs(level) < 128 else _bits(128 * (level < 0), 8)
        return run, ESCAPE + _bits(run, 6) + long_form + _bits(level, 12 if self.mpeg2 else 8)

    def block(self, *, intra):
        table, position, codes = intra * self.table_one, intra, ""
        for _ in range(self.rng.randint(1 - intra, 6)):
            if self.rng.random() < 0.2:
                run, code = self.escape()
            else:
                run, code = self.rng.choice(RUNS[table][: self.rng.choice([4, None])])
                code = ("1" if code == "11" and not position else code) + _bits(self.rng.randrange(2), 1)
            if position + run < 64:
                position, codes = position + run + 1, codes + code
        return codes + ENDS[table]

    def intra_blocks(self):
        self.dc, codes = self.dc or [128 << self.precision] * 3, ""
        for plane in [0, 0, 0, 0, 1, 2] + [1, 2] * self.chroma_422:
            reach = 1 << self.rng.randrange(12)
            level = min(max(self.dc[plane] + self.rng.randint(-reach, reach), 0), (256 << self.precision) - 1)
            step, self.dc[plane] = level - self.dc[plane], level
            size = abs(step).bit_length()
            codes += CODES["chroma_dc_size" if plane else "luma_dc_size"][str(size)] + _bits(step - (step < 0), size)
            codes += self.block(intra=1)
        return codes

    def vector(self, backward, *, select=False, dual_prime=False):
        codes = _bits(self.rng.randrange(2), select)
        for f_code in self.f_codes[2 * backward : 2 * backward + 2]:
            code = self.rng.randrange(self.rng.choice([2, 17]))
            codes += CODES["motion"][str(code)] + _bits(self.rng.getrandbits(f_code), f_code * (code > 0))
            codes += self.rng.choice(["0", "10", "11"]) * dual_prime
        return codes

    def vectors(self, backward, motion_type):
        if motion_type == "11":
            return self.vector(backward, dual_prime=True)
        count = 2 if motion_type == ("10" if self.is_field else "01") else 1
        return "".join(self.vector(backward, select=self.is_field or count == 2) for _ in range(count))

    def macroblock(self):
        rng = self.rng
        flags, codes = rng.choice(list(CODES[f"{self.kind.lower()}_type"].items()))
        directions = [backward for backward, name in enumerate(["FORWARD", "BACKWARD"]) if name in flags]
        motion_type = ""
        if directions and (self.field_modes or self.is_field):
            motion_type = rng.choice(["01", "10", "11"] if self.kind == "P" else ["01", "10"])
        codes += motion_type
        if self.field_modes and not self.is_field:
            codes += _bits(rng.randrange(2), "INTRA" in flags or "CODED" in flags)
        codes += _bits(rng.randint(1, rng.choice([3, 31])), 5 * ("QUANT" in flags))
        if "INTRA" in flags:
            concealment = self.vector(0, select=self.is_field) + "1" if self.concealment else ""
            return codes + concealment + self.intra_blocks()
        self.dc = None
        codes += "".join(self.vectors(backward, motion_type) for backward in directions)
        if "CODED" in flags:
            pattern, extra = rng.randrange(1 - self.chroma_422, 64), rng.randrange(4) * self.chroma_422
            codes += CODES["block_pattern"][str(pattern)] + _bits(extra, 2 * self.chroma_422)
            codes += "".join(self.block(intra=0) for _ in range(pattern.bit_count() + extra.bit_count()))
        return codes

    def increment(self, value):
        escapes, rest = divmod(value - 1, 33)
        codes = CODES["address_increment"]
        stuffing = codes["MDC_ADDRESS_STUFFING"] * (not self.mpeg2 and self.rng.random() < 0.05)
        return stuffing + codes["MDC_ADDRESS_ESCAPE"] * escapes + codes[str(rest + 1)]

    def slice(self, row, column, count):
        self.dc = None
        codes, left = self.increment(column + 1) + self.macroblock(), count - 1
        while left:
            may_skip = self.kind == "P" or (self.kind == "B" and not self.dc)
            step = self.rng.randint(1, left) if may_skip and self.rng.random() < 0.1 else 1
            self.dc = self.dc if step == 1 else None
            codes, left = codes + self.increment(step) + self.macroblock(), left - step
        return slice_of(row, codes, quantiser=self.rng.randint(1, 4)) + bytes(self.rng.randrange(3))


def random_stream(seed, *, mpeg2, chroma_422=False, fields=False, groups=3, columns=40):
    """Groups of seven frames, of pictures two macroblocks high. With `fields`, most frames are two field pictures."""
    rng = random.Random(seed)
    height = 64 if fields else 32
    units = [sequence_header(16 * columns, height)]
    if mpeg2:
        units.append(sequence_extension(16 * columns, height, progressive=0, chroma=1 + chroma_422))
    for group in range(groups):
        for reference, kind in zip([0, 3, 1, 2, 6, 4, 5], "IPBBPBB", strict=True):
            as_fields = fields and rng.random() < 0.8
            for structure in rng.sample([TOP_FIELD, BOTTOM_FIELD], 2) if as_fields else [FRAME]:
                picture = _Picture(rng, kind, mpeg2=mpeg2, chroma_422=chroma_422, structure=structure)
                units.append(picture.headers(7 * group + reference))
                count = columns * height // (32 if as_fields else 16)
                rows = range(0, count, columns) if mpeg2 and rng.random() < 0.8 else [0]
                starts = sorted({*rows, *rng.sample(range(count), rng.randrange(3))})
                for first, end in zip(starts, [*starts[1:], count], strict=True):
                    units.append(picture.slice(*divmod(first, columns), end - first))
    return b"".join(units)


if __name__ == "__main__":  # Writes seeds for the fuzzer to a folder.
    for seed in range(15):
        kind = {"mpeg2": seed > 2, "chroma_422": seed in (7, 8, 13, 14), "fields": seed > 8}
        stream = random_stream(seed, groups=1, columns=3 if seed % 3 else 36, **kind)
        Path(sys.argv[1], f"random_{seed}.es").write_bytes(stream)
