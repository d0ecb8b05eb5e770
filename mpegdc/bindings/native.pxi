cdef extern from "bitstream/tables.h" nogil:
    void mdc_build_tables()

cdef extern from "lanes/lanes.h" nogil:
    void mdc_prepare_lanes()

cdef extern from "bitstream/program_stream.h" nogil:
    enum: MDC_TICKS_PER_SECOND
    enum: MDC_CHROMA_422
    const int64_t MDC_NO_TIMESTAMP, MDC_HIDDEN
    ctypedef enum MdcStatus:
        MDC_OK, MDC_OUT_OF_MEMORY, MDC_PICTURE_TOO_LARGE, MDC_TOO_MANY_BYTES, MDC_TOO_LITTLE_DATA, MDC_SCALABLE
    ctypedef struct MdcSequence:
        int width, height, mpeg2, chroma_format
    ctypedef struct MdcPicture:
        MdcSequence sequence
    ctypedef struct MdcRun:
        size_t count, declined
    ctypedef struct MdcLimits:
        size_t cells, picture_bytes
        int64_t cells_per_byte, spare_cells
    ctypedef struct MdcBuffer:
        uint8_t *bytes
        size_t size
    ctypedef struct MdcSplitter:
        MdcBuffer stream, marks, entries
        MdcSequence sequence
        int has_sequence, keeps_entries
        int64_t first_timestamp
    ctypedef struct MdcProgramStream:
        unsigned video_streams
    int64_t mdc_field_ticks(const MdcSequence *sequence)
    MdcRun *mdc_run_create(size_t capacity)
    void mdc_run_destroy(MdcRun *run)
    void mdc_run_clear(MdcRun *run)
    const MdcPicture *mdc_run_picture(MdcRun *run, size_t index)
    int mdc_run_parse(MdcRun *run)
    bint mdc_run_is_full(const MdcRun *run)
    void mdc_splitter_init(MdcSplitter *splitter, MdcLimits limits)
    void mdc_splitter_free(MdcSplitter *splitter)
    MdcStatus mdc_splitter_mark_times(MdcSplitter *splitter, int64_t timestamp, int64_t decoding_time)
    MdcStatus mdc_splitter_mark_loss(MdcSplitter *splitter)
    MdcStatus mdc_splitter_feed(MdcSplitter *splitter, const uint8_t *bytes, size_t size)
    MdcStatus mdc_splitter_prime(MdcSplitter *splitter, const uint8_t *bytes, size_t size)
    void mdc_splitter_end(MdcSplitter *splitter)
    MdcStatus mdc_splitter_fill(MdcSplitter *splitter, MdcRun *run)
    MdcStatus mdc_program_stream_feed(
        MdcProgramStream *stream, MdcSplitter *splitter, const uint8_t *bytes, size_t size, int last
    )
    void mdc_program_stream_free(MdcProgramStream *stream)

cdef extern from "bitstream/sequencer.h" nogil:
    ctypedef struct MdcGeometry:
        int width, height, chroma_422, columns, rows
    ctypedef struct MdcExtent:
        pass
    ctypedef struct MdcOutput:
        uint8_t *y
        uint8_t *cb
        uint8_t *cr
        uint8_t *macroblock_type
        uint8_t *quantiser
        float *motion
        float *damage
        uint32_t *picture_type
        int64_t *bits
        int64_t *durations
        int64_t *timestamps
        uint8_t *splices
        MdcExtent *extents
        size_t count, capacity
    ctypedef struct MdcFramePlace:
        int temporal_reference, drop_frame
        int64_t time_code
    ctypedef struct MdcSequencer:
        MdcFramePlace first_shown
    MdcStatus mdc_sequencer_read(MdcSequencer *sequencer, MdcRun *run, MdcGeometry shown, MdcOutput *output)
    MdcStatus mdc_sequencer_flush(MdcSequencer *sequencer, MdcOutput *output)
    void mdc_sequencer_free(MdcSequencer *sequencer)

mdc_build_tables()
mdc_prepare_lanes()
TICKS_PER_SECOND = MDC_TICKS_PER_SECOND
NO_TIMESTAMP = MDC_NO_TIMESTAMP
HIDDEN = MDC_HIDDEN


class StreamError(Exception):
    """Its argument names why a stream is refused."""


cdef check_status(MdcStatus status):
    if status == MDC_OUT_OF_MEMORY:
        raise MemoryError
    if status != MDC_OK:
        reasons = {MDC_PICTURE_TOO_LARGE: "size", MDC_TOO_MANY_BYTES: "bytes", MDC_TOO_LITTLE_DATA: "empty"}
        raise StreamError("scalable" if status == MDC_SCALABLE else reasons.get(status, "chroma"))


cdef inline Py_ssize_t volume(const Py_ssize_t *shape) noexcept:
    """Of the first three axes. A memoryview's own `size` is worked out in Python objects."""
    return shape[0] * shape[1] * shape[2]


cdef bytes bytes_of(MdcBuffer buffer, size_t size):
    return (<const char *>buffer.bytes)[:size] if size else b""


cdef class Run:
    cdef MdcRun *run

    def __cinit__(self, size_t capacity):
        self.run = mdc_run_create(max(capacity, <size_t>1))
        if not self.run:
            raise MemoryError

    def __dealloc__(self):
        mdc_run_destroy(self.run)

    def __len__(self):
        return self.run.count

    @property
    def is_full(self):
        return mdc_run_is_full(self.run)

    @property
    def declined(self):
        """How many of the parsed pictures the lanes left to the serial parser."""
        return self.run.declined

    @property
    def first_sequence(self):
        """Width, height, whether MPEG-2, whether 4:2:2, and the ticks of a frame."""
        if not self.run.count:
            raise IndexError("the run is empty")
        cdef const MdcSequence *first = &mdc_run_picture(self.run, 0).sequence
        return (
            first.width, first.height, first.mpeg2 != 0, first.chroma_format == MDC_CHROMA_422,
            2 * mdc_field_ticks(first),
        )

    def clear(self):
        mdc_run_clear(self.run)

    def parse(self):
        cdef int parsed
        with nogil:
            parsed = mdc_run_parse(self.run)
        if not parsed:
            raise MemoryError


cdef class Splitter:
    cdef MdcSplitter splitter
    cdef MdcProgramStream packets
    cdef bint is_program_stream

    def __cinit__(self, bint program_stream, limits, bint keeps_entries=False):
        """`limits` holds the members of MdcLimits."""
        self.is_program_stream = program_stream
        mdc_splitter_init(&self.splitter, MdcLimits(limits[0], limits[1], limits[2], limits[3]))
        self.splitter.keeps_entries = keeps_entries

    def __dealloc__(self):
        mdc_program_stream_free(&self.packets)
        mdc_splitter_free(&self.splitter)

    @property
    def size(self):
        return self.splitter.sequence.width, self.splitter.sequence.height

    @property
    def video_streams(self):
        return bin(self.packets.video_streams).count("1")

    @property
    def first_timestamp(self):
        return None if self.splitter.first_timestamp == MDC_NO_TIMESTAMP else self.splitter.first_timestamp

    @property
    def entries(self):
        """The members of each MdcEntry, as the bytes of 64-bit integers."""
        return bytes_of(self.splitter.entries, self.splitter.entries.size)

    def take_stream(self):
        """Removes and returns the elementary stream so far, for a caller that wants no pictures."""
        stream = bytes_of(self.splitter.stream, self.splitter.stream.size)
        self.splitter.stream.size = self.splitter.marks.size = 0
        return stream

    def prime(self, bytes headers not None):
        check_status(mdc_splitter_prime(&self.splitter, headers, len(headers)))

    def prime_from(self, Splitter other not None):
        """Starts with the sequence header of the first picture that `other` has been fed, if there is one."""
        cdef Run run = Run(1)
        mdc_splitter_end(&other.splitter)
        if mdc_splitter_fill(&other.splitter, run.run) == MDC_OK and run.run.count:
            self.splitter.sequence = mdc_run_picture(run.run, 0).sequence
            self.splitter.has_sequence = 1

    def feed(
        self, const uint8_t[::1] piece, int64_t timestamp=MDC_NO_TIMESTAMP, int64_t decoding_time=MDC_NO_TIMESTAMP,
        bint follows_loss=False,
    ):
        cdef MdcStatus status
        if follows_loss:
            check_status(mdc_splitter_mark_loss(&self.splitter))
        if timestamp != MDC_NO_TIMESTAMP or decoding_time != MDC_NO_TIMESTAMP:
            check_status(mdc_splitter_mark_times(&self.splitter, timestamp, decoding_time))
        if self.is_program_stream:
            with nogil:
                status = mdc_program_stream_feed(&self.packets, &self.splitter, &piece[0], piece.shape[0], 0)
        else:
            status = mdc_splitter_feed(&self.splitter, &piece[0], piece.shape[0])
        check_status(status)

    def end(self):
        check_status(mdc_program_stream_feed(&self.packets, &self.splitter, NULL, 0, 1))
        mdc_splitter_end(&self.splitter)

    def fill(self, Run run not None):
        cdef MdcStatus status
        with nogil:
            status = mdc_splitter_fill(&self.splitter, run.run)
        check_status(status)


cdef class Sequencer:
    cdef MdcSequencer sequencer
    cdef MdcGeometry shown

    def __cinit__(self, int width, int height, bint chroma_422):
        self.shown = MdcGeometry(width, height, chroma_422, (width + 15) // 16, (height + 15) // 16)

    def __dealloc__(self):
        mdc_sequencer_free(&self.sequencer)

    @property
    def first_time_code(self):
        """Of frame 0: its group's time code in frames or -1, its place in the group, and whether it is drop-frame."""
        cdef const MdcFramePlace *first = &self.sequencer.first_shown
        return first.time_code, first.temporal_reference, first.drop_frame != 0

    def read(
        self, Run run, size_t count, uint8_t[:, :, ::1] y, uint8_t[:, :, ::1] cb, uint8_t[:, :, ::1] cr,
        float[:, :, :, :, ::1] motion, uint8_t[:, :, ::1] macroblock_type, uint8_t[:, :, ::1] quantiser not None,
        int64_t[::1] bits, uint32_t[::1] picture_type, float[::1] damage, int64_t[::1] durations,
        int64_t[::1] timestamps, uint8_t[::1] splices, int64_t[:, ::1] extents,
    ):
        """Adds frames to the `count` that the arrays hold, and returns the new count. None ends the stream."""
        cdef Py_ssize_t frames = y.shape[0], luma_rows = (self.shown.height + 7) // 8
        cdef Py_ssize_t macroblocks = frames * self.shown.columns * self.shown.rows
        cdef Py_ssize_t chroma = frames * self.shown.columns * luma_rows if self.shown.chroma_422 else macroblocks
        cdef MdcStatus status
        if not (
            y.shape[1] == luma_rows and y.shape[2] == (self.shown.width + 7) // 8
            and volume(cb.shape) == volume(cr.shape) == chroma and motion.shape[3] * motion.shape[4] == 4
            and volume(motion.shape) == volume(macroblock_type.shape) == volume(quantiser.shape) == macroblocks
            and bits.shape[0] == picture_type.shape[0] == damage.shape[0] == durations.shape[0] == frames
            and timestamps.shape[0] == splices.shape[0] == extents.shape[0] == frames and extents.shape[1] == 2
        ):
            raise ValueError("the arrays do not have the picture's shape")
        cdef MdcOutput output = MdcOutput(
            &y[0, 0, 0], &cb[0, 0, 0], &cr[0, 0, 0], &macroblock_type[0, 0, 0], &quantiser[0, 0, 0],
            &motion[0, 0, 0, 0, 0], &damage[0], &picture_type[0], &bits[0], &durations[0], &timestamps[0], &splices[0],
            <MdcExtent *>&extents[0, 0], count, frames,
        )
        cdef MdcRun *pictures = NULL if run is None else run.run
        with nogil:
            if pictures:
                status = mdc_sequencer_read(&self.sequencer, pictures, self.shown, &output)
            else:
                status = mdc_sequencer_flush(&self.sequencer, &output)
        check_status(status)
        return output.count
