from mpegdc import errors as errors
from mpegdc.errors import Error
from mpegdc.footage.shot_pictures import pictures, thumbnails
from mpegdc.footage.shot_videos import split
from mpegdc.importing.loading import load
from mpegdc.pipeline import detect, detect_frames, stream
from mpegdc.readers.batch import Batch, MacroblockType
from mpegdc.readers.video import Video, open
from mpegdc.reporting.writing import report
from mpegdc.results.analysis import Analysis, Shot
from mpegdc.results.transitions import Flash, Transition
from mpegdc.results.video_info import VideoInfo
from mpegdc.scanning.records import ScanRecord
from mpegdc.scanning.scan import scan

__version__: str
__all__ = [
    "Analysis",
    "Batch",
    "Error",
    "Flash",
    "MacroblockType",
    "ScanRecord",
    "Shot",
    "Transition",
    "Video",
    "VideoInfo",
    "detect",
    "detect_frames",
    "load",
    "open",
    "pictures",
    "report",
    "scan",
    "split",
    "stream",
    "thumbnails",
]
