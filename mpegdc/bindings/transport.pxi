from libc.stdlib cimport free

cdef extern from "transport/transport_stream.h" nogil:
    enum: MDC_PIDS
    enum: MDC_TABLES_SIZE
    enum: MDC_KEPT_CLOCKS
    ctypedef struct MdcPacketFinder:
        size_t spacing
        int64_t position, first_packet, breaks
    ctypedef struct MdcListing:
        uint16_t program
        uint8_t stream_type
    ctypedef struct MdcPrograms:
        MdcListing *listings
        int count
    ctypedef struct MdcSection:
        size_t size
        uint8_t *bytes
    ctypedef struct MdcProgram:
        MdcSection map
    MdcProgram *mdc_program_numbered(MdcPrograms *programs, int number)
    ctypedef struct MdcRemuxer:
        MdcBuffer slots
        uint16_t *output_pids
        int lost_track
    MdcRemuxer *mdc_remuxer_create(int64_t position, int video_pid, const uint8_t *map, size_t size, int keeps_tracks)
    void mdc_remuxer_tables(const MdcRemuxer *remuxer, uint8_t *output)
    int64_t mdc_remuxer_fill(MdcRemuxer *remuxer, int64_t position)
    void mdc_remuxer_drop(MdcRemuxer *remuxer, size_t size)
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
        int pid, foreign_pid, is_pinned, stream_type
        int64_t moves, moved_at, foreign_packets, new_clock_count
        int64_t *new_clocks
        MdcRemuxer *remuxer
    int64_t mdc_transport_stream_settled(const MdcTransportStream *stream)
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
    cdef readonly bytes program_map


cdef TransportTrack track_of(MdcSurvey *survey, int pid):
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
    cdef MdcProgram *program = mdc_program_numbered(&survey.programs, track.program)
    track.program_map = (<const char *>program.map.bytes)[:program.map.size] if program else b""
    return track


cdef class TransportSurvey:
    """What the first bytes of a file hold, if they are a transport stream."""

    cdef readonly int packet_size, programs
    cdef readonly int64_t first_packet
    cdef readonly list videos, sounds
    cdef readonly bint is_scrambled

    def __cinit__(self, const uint8_t[::1] head not None):
        cdef MdcSurvey *survey
        cdef int pid
        cdef int64_t packets = 0, scrambled = 0
        with nogil:
            survey = mdc_survey_transport_stream(&head[0], head.shape[0])
        if not survey:
            raise MemoryError
        try:
            self.packet_size, self.first_packet = survey.finder.spacing, survey.finder.first_packet
            self.programs = survey.programs.count
            places, self.sounds = [], []
            for pid in range(MDC_PIDS):
                packets += survey.contents[pid].packets
                scrambled += survey.contents[pid].scrambled_packets
                if mdc_starts_with_video(survey, pid):
                    places.append((survey.orders[pid], pid))
                elif survey.contents[pid].is_audio:
                    self.sounds.append(track_of(survey, pid))
            self.videos = [track_of(survey, place[1]) for place in sorted(places)]
            self.is_scrambled = scrambled > max(packets // 2, 1)
        finally:
            free(survey)


cdef class TransportStream:
    """Feeds a splitter the video that starts on `pid`. One that `is_pinned` never follows it to another."""

    cdef MdcTransportStream *stream
    cdef Splitter splitter
    cdef int64_t clocks_taken

    def __init__(self, Splitter splitter not None, int pid, bint is_pinned=False):
        self.create(pid)
        self.splitter, self.stream.is_pinned = splitter, is_pinned

    cdef create(self, int pid):
        if not 0 < pid < MDC_PIDS or self.stream:
            raise ValueError(f"{pid} is no PID of a video")
        self.stream = mdc_transport_stream_create(pid)
        if not self.stream:
            raise MemoryError

    def __dealloc__(self):
        mdc_transport_stream_destroy(self.stream)

    def feed(self, const uint8_t[::1] piece not None):
        """An empty piece ends the stream, and must come before the splitter's end."""
        cdef MdcStatus status
        cdef MdcSplitter *splitter = NULL if self.splitter is None else &self.splitter.splitter
        with nogil:
            status = mdc_transport_stream_feed(self.stream, splitter, &piece[0], piece.shape[0], not piece.shape[0])
        check_status(status)

    def take_new_clocks(self):
        """Returns the first timestamp of each clock that has been announced since the last call."""
        cdef int64_t count = self.stream.new_clock_count, first = max(self.clocks_taken, count - MDC_KEPT_CLOCKS)
        self.clocks_taken = count
        return [self.stream.new_clocks[index % MDC_KEPT_CLOCKS] for index in range(first, count)]

    @property
    def moved_at(self):
        return self.stream.moved_at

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


cdef class Remuxer(TransportStream):
    """Rewrites the program of `video` as a transport stream of its own, from `position` in the source on.

    The video is then on `pid`. `tracks` is None for the video alone, or else the PIDs to keep if there is no map.
    """

    def __init__(self, TransportTrack video not None, tracks, int64_t position, int pid):
        self.create(pid)
        self.stream.finder.position = position
        self.stream.stream_type = 0 if video.width else video.stream_type or -1
        self.stream.remuxer = mdc_remuxer_create(
            position, video.pid, video.program_map, len(video.program_map), tracks is not None
        )
        if not self.stream.remuxer:
            raise MemoryError
        for track in tracks or ():
            self.stream.remuxer.output_pids[track % MDC_PIDS] = track % MDC_PIDS

    def tables(self):
        cdef uint8_t tables[MDC_TABLES_SIZE]
        mdc_remuxer_tables(self.stream.remuxer, tables)
        return (<const char *>tables)[:MDC_TABLES_SIZE]

    def take(self):
        """Removes and returns the output that is settled."""
        cdef int64_t size = mdc_remuxer_fill(self.stream.remuxer, mdc_transport_stream_settled(self.stream))
        if size < 0:
            raise MemoryError
        output = bytes_of(self.stream.remuxer.slots, size)
        mdc_remuxer_drop(self.stream.remuxer, size)
        return output

    @property
    def lost_track(self):
        return self.stream.remuxer.lost_track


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
