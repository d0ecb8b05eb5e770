cdef extern from "learned/extractor.h" nogil:
    enum: MDC_FEATURES, MDC_FRAMES_AFTER, MDC_THUMBNAIL_SIZE, MDC_GRID_ROWS, MDC_GRID_COLUMNS
    enum: MDC_TYPE_FEATURES, MDC_MACROBLOCK_FEATURES, MDC_NATIVE_FEATURES
    ctypedef struct MdcCoding:
        uint32_t picture_type
        int64_t bits
        int columns, rows
        const uint8_t *types
        const uint8_t *quantisers
        const float *motion
    ctypedef struct MdcExtractor:
        pass
    MdcExtractor *mdc_extractor_create(int columns, int rows, int chroma_columns, int chroma_rows)
    void mdc_extractor_destroy(MdcExtractor *extractor)
    int mdc_extractor_add(
        MdcExtractor *extractor, const uint8_t *y, const uint8_t *cb, const uint8_t *cr, float seconds,
        const MdcCoding *coding
    )
    void mdc_extractor_describe(MdcExtractor *extractor, int64_t frame, float *features, uint8_t *thumbnail)

cdef extern from "learned/area.h" nogil:
    enum: MDC_LONGEST_AREA_SIDE
    ctypedef struct MdcArea:
        int left, top, columns, rows
    ctypedef struct MdcAreaFinder:
        pass
    MdcAreaFinder *mdc_area_finder_create(int columns, int rows)
    void mdc_area_finder_destroy(MdcAreaFinder *finder)
    int mdc_area_finder_watch(MdcAreaFinder *finder, const uint8_t *luma)
    MdcArea mdc_active_area(const MdcAreaFinder *finder)

cdef extern from "learned/network.h" nogil:
    enum: MDC_ACTIVATION_BITS, MDC_WEIGHT_BITS, MDC_OUTPUT_GROUP, MDC_MOST_LAYERS
    ctypedef struct MdcLayer:
        int inputs, outputs, dilation, rectify
        const int16_t *weights
        const int32_t *biases
    ctypedef struct MdcNetwork:
        pass
    MdcNetwork *mdc_network_create(const MdcLayer *layers, int count, const float *offsets, const float *scales)
    void mdc_network_destroy(MdcNetwork *network)
    void mdc_network_run(MdcNetwork *network, const float *rows, size_t count, float *outputs, int width)

FEATURES = MDC_FEATURES
CODING_FEATURE_GROUPS = MDC_TYPE_FEATURES, MDC_MACROBLOCK_FEATURES, MDC_NATIVE_FEATURES
THUMBNAIL_SHAPE = MDC_GRID_ROWS * 3 // 2, MDC_GRID_COLUMNS
ACTIVATION_BITS, WEIGHT_BITS, OUTPUT_GROUP = MDC_ACTIVATION_BITS, MDC_WEIGHT_BITS, MDC_OUTPUT_GROUP


cdef class AreaFinder:
    """Follows the active area of luma DC images of one shape."""

    cdef MdcAreaFinder *finder
    cdef int columns, rows

    def __cinit__(self, int rows, int columns):
        if not (0 < rows <= MDC_LONGEST_AREA_SIDE and 0 < columns <= MDC_LONGEST_AREA_SIDE):
            raise ValueError("the DC images have an impossible shape")
        self.rows, self.columns = rows, columns
        self.finder = mdc_area_finder_create(columns, rows)
        if not self.finder:
            raise MemoryError

    def __dealloc__(self):
        mdc_area_finder_destroy(self.finder)

    def push(self, const uint8_t[:, :, ::1] y):
        """(frame of `y`, left, top, columns, rows) for each frame at which the area changes."""
        cdef Py_ssize_t frame = 0
        cdef MdcArea area
        if (y.shape[1], y.shape[2]) != (self.rows, self.columns):
            raise ValueError("the DC images change their shape")
        changes = []
        for frame in range(y.shape[0]):
            if mdc_area_finder_watch(self.finder, &y[frame, 0, 0]):
                area = mdc_active_area(self.finder)
                changes.append((frame, area.left, area.top, area.columns, area.rows))
        return changes


cdef class Extractor:
    """Describes the frames from `-margin` to `margin` past the last, each as soon as it can."""

    cdef MdcExtractor *extractor
    cdef tuple shapes
    cdef int64_t added, described, margin

    def __cinit__(self, luma_shape, chroma_shape, int margin):
        self.shapes = luma_shape, chroma_shape, chroma_shape
        self.described, self.margin = -margin, margin
        self.extractor = mdc_extractor_create(luma_shape[1], luma_shape[0], chroma_shape[1], chroma_shape[0])
        if not self.extractor:
            raise MemoryError

    def __dealloc__(self):
        mdc_extractor_destroy(self.extractor)

    def rows_after(self, int64_t frames, bint last):
        """How many rows `push` writes for so many more frames."""
        cdef int64_t end = self.added + frames + (self.margin if last else -MDC_FRAMES_AFTER)
        return max(end - self.described, 0) if self.added + frames else 0

    def push(
        self, const uint8_t[:, :, ::1] y, const uint8_t[:, :, ::1] cb, const uint8_t[:, :, ::1] cr,
        const float[::1] seconds, const uint32_t[::1] picture_type, const int64_t[::1] bits,
        const uint8_t[:, :, ::1] types, const float[:, :, :, :, ::1] motion, const uint8_t[:, :, ::1] quantiser,
        float[:, ::1] features, uint8_t[:, :, ::1] thumbnails,
    ):
        """Without `y`, the video ends. Without `types`, the coding is unknown."""
        cdef Py_ssize_t frames = 0 if y is None else y.shape[0], frame, row = 0, rows = features.shape[0]
        cdef bint coded = types is not None, quantised = quantiser is not None, added = True
        cdef MdcCoding coding
        if frames and not (
            ((y.shape[1], y.shape[2]), (cb.shape[1], cb.shape[2]), (cr.shape[1], cr.shape[2])) == self.shapes
            and cb.shape[0] == cr.shape[0] == seconds.shape[0] == frames
        ):
            raise ValueError("the DC images change their shape")
        if coded and not (
            picture_type.shape[0] == bits.shape[0] == types.shape[0] == frames and 0 < 4 * types.size == motion.size
            and (not quantised or quantiser.size == types.size) and motion.shape[0] == frames
            and (not quantised or quantiser.shape[0] == frames)
        ):
            raise ValueError("the macroblock arrays do not match")
        if not (
            rows == thumbnails.shape[0] == self.rows_after(frames, y is None) and features.shape[1] == MDC_FEATURES
            and thumbnails.shape[1] * thumbnails.shape[2] == MDC_THUMBNAIL_SIZE
        ):
            raise ValueError("the outputs have the wrong shape")
        with nogil:
            for frame in range(frames + 1):
                while row < rows and (frame == frames or 0 < self.added > self.described + MDC_FRAMES_AFTER):
                    mdc_extractor_describe(self.extractor, self.described, &features[row, 0], &thumbnails[row, 0, 0])
                    self.described += 1
                    row += 1
                if frame == frames:
                    break
                if coded:
                    coding.picture_type, coding.bits = picture_type[frame], bits[frame]
                    coding.rows, coding.columns = types.shape[1], types.shape[2]
                    coding.types, coding.motion = &types[frame, 0, 0], &motion[frame, 0, 0, 0, 0]
                    coding.quantisers = &quantiser[frame, 0, 0] if quantised else NULL
                added = mdc_extractor_add(
                    self.extractor, &y[frame, 0, 0], &cb[frame, 0, 0], &cr[frame, 0, 0], seconds[frame],
                    &coding if coded else NULL
                )
                if not added:
                    break
                self.added += 1
        if not added:
            raise MemoryError


cdef class Network:
    """`layers` has a row for each: inputs, outputs, dilation, and whether it is rectified."""

    cdef MdcNetwork *network
    cdef object arrays
    cdef int inputs, outputs

    def __cinit__(
        self, const int32_t[:, ::1] layers, const int16_t[::1] weights, const int32_t[::1] biases,
        const float[::1] offsets, const float[::1] scales,
    ):
        cdef MdcLayer[MDC_MOST_LAYERS] described
        cdef Py_ssize_t count = layers.shape[0], weight = 0, bias = 0, index
        if not 0 < count <= MDC_MOST_LAYERS or layers.shape[1] != 4 or scales.shape[0] != offsets.shape[0]:
            raise ValueError("the network is malformed")
        self.inputs = self.outputs = offsets.shape[0]
        for index in range(count):
            inputs, outputs, dilation, rectify = layers[index, 0], layers[index, 1], layers[index, 2], layers[index, 3]
            residual = index > 0 and layers[index - 1, 2] > 0
            if not (
                0 < inputs == self.outputs <= 1024 and inputs % 2 == 0 and 0 <= dilation <= (1024 if index else 0)
                and 0 < outputs <= 1024 and outputs % MDC_OUTPUT_GROUP == 0
                and not (residual and (dilation or outputs != layers[index - 1, 0]))
            ):
                raise ValueError("the network's layers do not fit together")
            described[index] = MdcLayer(inputs, outputs, dilation, rectify, &weights[0] + weight, &biases[0] + bias)
            weight += (3 if dilation else 1) * inputs * outputs
            bias += outputs
            self.outputs = outputs
        if weight != weights.shape[0] or bias != biases.shape[0]:
            raise ValueError("the network's weights do not fit its layers")
        self.arrays = weights, biases, offsets, scales
        self.network = mdc_network_create(described, count, &offsets[0], &scales[0])
        if not self.network:
            raise MemoryError

    def __dealloc__(self):
        mdc_network_destroy(self.network)

    def run(self, const float[:, ::1] rows, float[:, ::1] outputs):
        if rows.shape[1] != self.inputs or outputs.shape[0] != rows.shape[0] or outputs.shape[1] > self.outputs:
            raise ValueError("the arrays do not fit the network")
        with nogil:
            mdc_network_run(self.network, &rows[0, 0], rows.shape[0], &outputs[0, 0], outputs.shape[1])
