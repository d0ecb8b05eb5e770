from libc.stdlib cimport free

cdef extern from "transport/transport_stream.h" nogil:
    enum: MDC_PIDS
    ctypedef struct MdcPacketFinder:
        size_t spacing
        int64_t first_packet, breaks
    ctypedef struct MdcListing:
        uint16_t program
        uint8_t stream_type
    ctypedef struct MdcPrograms:
        MdcListing *listings
        int count
    ctypedef struct MdcContents:
        int64_t packets, scrambled_packets, first_timestamp, last_timestamp
        int has_timestamp, is_audio, width, height
    ctypedef struct MdcHole:
        int64_t start "from", end "to"
    ctypedef struct MdcPesTrouble:
        int64_t gaps, scrambled_packets
        MdcHole *holes
        int hole_count
    ctypedef struct MdcTransportStream:
        MdcPacketFinder finder
        MdcPesTrouble trouble
        int pid, foreign_pid
        int64_t moves, foreign_packets
    MdcTransportStream *mdc_transport_stream_create(int pid)
    void mdc_transport_stream_destroy(MdcTransportStream *stream)
    MdcStatus mdc_transport_stream_feed(
        MdcTransportStream *stream, MdcSplitter *splitter, const uint8_t *bytes, size_t size, int last
    )

cdef extern from "transport/survey.h" nogil:
    ctypedef struct MdcSurvey:
        MdcPacketFinder finder
        MdcPrograms programs
        MdcContents *contents
        uint32_t *orders
    MdcSurvey *mdc_survey_transport_stream(const uint8_t *bytes, size_t size)
    bint mdc_starts_with_video(const MdcSurvey *survey, int pid)


cdef class TransportTrack:
    """A video or sound track at the start of a transport stream."""

    cdef readonly int pid, program, stream_type, width, height
    cdef readonly int64_t packets, span
    cdef readonly bint is_scrambled
    cdef readonly object first_timestamp


cdef TransportTrack track_of(const MdcSurvey *survey, int pid):
    cdef TransportTrack track = TransportTrack()
    cdef MdcContents contents = survey.contents[pid]
    track.pid = pid
    track.program = survey.programs.listings[pid].program
    track.stream_type = survey.programs.listings[pid].stream_type
    track.width, track.height = contents.width, contents.height
    track.packets = contents.packets
    track.is_scrambled = contents.scrambled_packets > max(contents.packets // 2, 1)
    track.first_timestamp = contents.first_timestamp if contents.has_timestamp else None
    track.span = abs(contents.last_timestamp - contents.first_timestamp)
    return track


cdef class TransportSurvey:
    """What the first bytes of a file hold, if they are a transport stream."""

    cdef readonly int packet_size, programs
    cdef readonly int64_t first_packet
    cdef readonly list videos, sounds

    def __cinit__(self, const uint8_t[::1] head not None):
        cdef MdcSurvey *survey
        cdef int pid
        with nogil:
            survey = mdc_survey_transport_stream(&head[0], head.shape[0])
        if not survey:
            raise MemoryError
        try:
            self.packet_size, self.first_packet = survey.finder.spacing, survey.finder.first_packet
            self.programs = survey.programs.count
            places, self.sounds = [], []
            for pid in range(MDC_PIDS):
                if mdc_starts_with_video(survey, pid):
                    places.append((survey.orders[pid], pid))
                elif survey.contents[pid].is_audio:
                    self.sounds.append(track_of(survey, pid))
            self.videos = [track_of(survey, place[1]) for place in sorted(places)]
        finally:
            free(survey)

    @property
    def main(self):
        """The number of the largest video, or in a multiplex of the first; None if that may be of another codec."""
        clear = [number for number, video in enumerate(self.videos) if video.packets and not video.is_scrambled]
        candidates = clear[:1] if self.programs > 1 else clear
        areas = [self.videos[number].width * self.videos[number].height for number in candidates]
        return candidates[areas.index(max(areas))] if areas and all(areas) else None


cdef class TransportStream:
    """Feeds a splitter the video that starts on `pid`."""

    cdef MdcTransportStream *stream
    cdef Splitter splitter

    def __cinit__(self, Splitter splitter not None, int pid):
        if not 0 < pid < MDC_PIDS:
            raise ValueError(f"{pid} is no PID of a video")
        self.splitter = splitter
        self.stream = mdc_transport_stream_create(pid)
        if not self.stream:
            raise MemoryError

    def __dealloc__(self):
        mdc_transport_stream_destroy(self.stream)

    def feed(self, const uint8_t[::1] piece not None):
        cdef MdcStatus status
        with nogil:
            status = mdc_transport_stream_feed(self.stream, &self.splitter.splitter, &piece[0], piece.shape[0], 0)
        check_status(status)

    def end(self):
        check_status(mdc_transport_stream_feed(self.stream, &self.splitter.splitter, NULL, 0, 1))

    @property
    def pid(self):
        return self.stream.pid

    @property
    def moves(self):
        return self.stream.moves

    @property
    def breaks(self):
        return self.stream.finder.breaks

    @property
    def gaps(self):
        return self.stream.trouble.gaps

    @property
    def scrambled_packets(self):
        return self.stream.trouble.scrambled_packets

    @property
    def foreign_packets(self):
        return self.stream.foreign_packets

    @property
    def foreign_pid(self):
        return self.stream.foreign_pid

    @property
    def holes(self):
        return [(hole.start, hole.end) for hole in self.stream.trouble.holes[:self.stream.trouble.hole_count]]


cdef extern from "bitstream/run.h" nogil:
    ctypedef struct MdcCodedHeader "MdcPictureHeader":
        int64_t decoding_time
    ctypedef struct MdcCodedSlice "MdcSlice":
        uint32_t end
    ctypedef struct MdcCodedPicture "MdcPicture":
        MdcCodedHeader header
        int64_t timestamp
        int follows_loss
        const uint8_t *bytes
        const MdcCodedSlice *slices
        size_t slice_count


def coded_pictures(Run run not None):
    """For tests of demultiplexers: each picture's bytes, its two times, and whether a loss was marked before it."""
    cdef const MdcCodedPicture *picture
    pictures = []
    for index in range(run.run.count):
        picture = <const MdcCodedPicture *>mdc_run_picture(run.run, index)
        size = picture.slices[picture.slice_count - 1].end if picture.slice_count else 0
        times = picture.timestamp, picture.header.decoding_time
        pictures.append(((<const char *>picture.bytes)[:size], times, picture.follows_loss != 0))
    return pictures
