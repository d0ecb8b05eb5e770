"""What a user probably meant by words that we do not know: a slip of the finger, or PySceneDetect's term."""

import os
from argparse import ArgumentParser
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from importlib import import_module

_NO_DETECTOR = "leave it out, since `mpegdc FILE` finds all kinds of transition"
_NO_NEED = "leave it out, since the pictures are read at 1/8 of their size anyway"
_FOREIGN_COMMANDS = {
    **dict.fromkeys(("detect-content", "detect-adaptive", "detect-threshold", "detect-hash"), _NO_DETECTOR),
    "detect-hist": "use --method histogram, or leave it out",
    "list-scenes": "use --format shots, shots-csv or scenedetect",
    "load-scenes": "use `mpegdc LIST.csv --video FILE`",
    "split-video": "use `mpegdc split FILE`",
    "save-images": "use `mpegdc thumbnails FILE`",
    **dict.fromkeys(("save-html", "export-html"), "use `mpegdc report FILE`"),
    "save-edl": "use --format edl",
    "save-otio": "use --format otio",
    "save-fcp": "use --format fcpxml or fcp7",
    "save-qp": "use --format qpfile",
    "save-keyframes": "use --format aegisub",
    "time": "use --start and --end",
    **dict.fromkeys(("version", "about"), "use --version"),
    "help": "use --help",
    "detect": "leave it out, as in `mpegdc FILE`",
}
_FOREIGN_OPTIONS = {
    **dict.fromkeys(("-i", "--input"), "give the video without it, as in `mpegdc FILE`"),
    **dict.fromkeys(("-t", "--threshold"), "use --sensitivity, from 0 to 1, where higher finds more"),
    **dict.fromkeys(("-m", "--min-scene-len", "--drop-short-scenes", "--merge-last-scene"), "use --min-shot-length"),
    **dict.fromkeys(("--framerate", "--fps"), "use --frame-rate, which is for numbered images"),
    **dict.fromkeys(("--downscale", "-d", "--frame-skip"), _NO_NEED),
    "--stats": "use --format frames",
    "--backend": "use --engine",
    "--duration": "use --end",
    "--num-images": "use --count, with `mpegdc thumbnails`",
    "--filename": "use -o, or --name with `mpegdc split` and `mpegdc thumbnails`",
    "--rate-factor": "use --crf, with `mpegdc split`",
}


def for_foreign_words(words: Iterable[str]) -> str | None:
    """Ours for each of PySceneDetect's words among these. A word that names a file is none."""
    meanings = _FOREIGN_COMMANDS | _FOREIGN_OPTIONS
    bare = dict.fromkeys(word.partition("=")[0] for word in words if not os.path.isfile(word))
    return "; ".join(f"for {word}, {meanings[word]}" for word in bare if word in meanings) or None


def for_unknown_options(words: Sequence[str], options: Collection[str], commands: Iterable[str]) -> str:
    flags = [word.partition("=")[0] for word in words if word.startswith("-")]
    if not flags:
        return f"unrecognized arguments: {' '.join(words)}"
    flag = flags[0]
    if flag.startswith("--") and (owners := [name for name in ("", *commands) if flag in _options_of(name)]):
        return f"{flag} is no option here, but of " + " and ".join(f"`mpegdc {name or 'FILE'}`" for name in owners[:2])
    longer = [option for option in options if len(flag) > 3 and option.startswith(flag)]
    meant = longer or get_close_matches(f"--{flag.lstrip('-').lower()}", options, 1, 0.75)
    return f"there is no option {flag}" + (f": did you mean {' or '.join(meant)}?" if meant else "")


def _options_of(command: str) -> Collection[str]:
    parser = ArgumentParser(add_help=False)
    import_module(f"mpegdc.cli.{command or 'detect'}").add_arguments(parser)
    return parser._option_string_actions


def for_misplaced_command(names: Sequence[str], commands: Collection[str]) -> str | None:
    """If one of these names of files is none, but a command or nearly one."""
    for name in names:
        if os.path.isfile(name) or not name.replace("-", "").isalpha():
            continue
        if name in commands:
            return f"the command comes first, as in `mpegdc {name} FILE`"
        begun = [command for command in commands if len(name) > 3 and name.startswith(command[:4])]
        if not os.path.exists(name) and (meant := get_close_matches(name.lower(), commands, 1, 0.7) or begun):
            return f"{name} is neither a file nor a command: did you mean `mpegdc {meant[0]}`?"
    return None
