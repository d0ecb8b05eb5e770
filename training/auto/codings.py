"""The ways in which FFmpeg codes and spoils a real video, so that it can be scored in each."""

import subprocess
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

# No I frames at cuts, which would give them away.
_FIXED_GOP = "-g 15 -bf 2 -sc_threshold 1000000000"
_MPEG1 = f"-c:v mpeg1video -b:v 1150k {_FIXED_GOP} -f mpeg"
_SIF = f"-fps_mode passthrough {_MPEG1}"
_INTERLACED = f"-c:v mpeg2video -flags +ildct+ilme -top 1 {_FIXED_GOP} -f vob"


class Coding(NamedTuple):
    """`options` are ffmpeg's; None is the H.264 file as it is. `ratio` is coded frames per frame of the original."""

    options: str | None
    engine: str = "auto"
    ratio: Fraction = Fraction(1)


CODINGS = {
    "sif": Coding(_SIF),
    "sif-pyav": Coding(_SIF, "pyav"),
    "h264": Coding(None),
    "sd-interlaced": Coding(f"-fps_mode passthrough -s 720x576 -b:v 5M {_INTERLACED}"),
    "720p50": Coding(
        "-vf scale=1280:720:flags=bilinear,fps=50 -c:v mpeg2video -b:v 10M -subq 1 -bidir_refine 0"
        f" {_FIXED_GOP} -f vob",
        ratio=Fraction(2),
    ),
    "starved": Coding(f"-fps_mode passthrough -s 176x120 -c:v mpeg1video -b:v 64k {_FIXED_GOP} -f mpeg"),
}

_OLD_FILM = (
    "hue=s=0,eq=contrast=0.6:brightness=0.08*(random(1)-0.5):eval=frame,noise=c0s=25:c0f=t,"
    "crop=w=iw-8:h=ih-8:x=8*random(2):y=8*random(3),scale=352:240"
)
_FRAMED = "scale=192:132,pad=352:240:128:24:color=0x2050a0,drawbox=0:190:352:36:color=0xd03020:t=fill"
CONDITIONS = {
    "old-film": Coding(f"-vf {_OLD_FILM} {_SIF}"),
    "framed": Coding(f"-vf {_FRAMED} {_SIF}"),
    "half-dropped": Coding(f"-vf framestep=2,setpts=N/25/TB -r 25 {_MPEG1}", ratio=Fraction(1, 2)),
    "smeared": Coding(f"-vf tmix=frames=3 {_SIF}"),
    "telecined": Coding(
        f"-vf telecine,setpts=N*1001/30000/TB -r 30000/1001 -b:v 1500k {_INTERLACED}", ratio=Fraction(5, 4)
    ),
    "faint": Coding(f"-vf eq=contrast=0.2:saturation=0.2 {_SIF}"),
    "on-twos": Coding(f"-vf shuffleframes=0|0 {_SIF}"),
    "blended": Coding(f"-vf framerate=30:scene=100 {_MPEG1}", ratio=Fraction(6, 5)),
}
"""What archives hold."""


def coded(original: Path, name: str, work: Path) -> Path:
    """The file is made at the first call, and kept in `work`."""
    options = (CODINGS | CONDITIONS)[name].options
    if options is None:
        return original
    path = work / name.removesuffix("-pyav") / f"{original.stem}.mpg"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        command = ["ffmpeg", "-nostdin", "-y", "-v", "fatal", "-threads", "1", "-i", f"file:{original}", "-an"]
        subprocess.run([*command, "-threads", "1", *options.split(), f"file:{partial}"], check=True)
        partial.replace(path)
    return path
