from mpegdc.errors import Error
from mpegdc.pipeline import detect, stream
from mpegdc.readers.batch import Batch, MacroblockType
from mpegdc.readers.video import Video, open
from mpegdc.results.analysis import Analysis, Shot
from mpegdc.results.saved import load
from mpegdc.results.transitions import Flash, Transition
from mpegdc.results.video_info import VideoInfo

__version__: str
__all__ = [
    "Analysis",
    "Batch",
    "Error",
    "Flash",
    "MacroblockType",
    "Shot",
    "Transition",
    "Video",
    "VideoInfo",
    "detect",
    "load",
    "open",
    "stream",
]
