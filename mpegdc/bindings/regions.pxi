cdef extern from "kernels/regions.h" nogil:
    enum:
        MDC_GROUP_BINS
        MDC_REGION_AXIS_BINS
    ctypedef struct MdcColourAxes:
        const uint32_t *first_shares
        const uint8_t *second
        const uint8_t *third
        const uint8_t *groups
        int group_count
    void mdc_hsv(const uint8_t *y, const uint8_t *cb, const uint8_t *cr, size_t count, int value_floor, uint8_t *hue,
                 uint8_t *saturation, uint8_t *value)
    void mdc_region_histograms(const uint8_t *first, const uint8_t *second, const uint8_t *third,
                               const uint8_t *region_of, size_t count, MdcColourAxes axes, int regions,
                               uint32_t *histograms)
    void mdc_merge_histograms(const uint32_t *fine, int fine_regions, const uint32_t *weights, int regions, int bins,
                              uint32_t *coarse)
    void mdc_intersect_histograms(const uint32_t *earlier, const uint32_t *later, int regions, int bins,
                                  uint32_t *common)


cdef int largest_byte(const uint8_t[::1] values):
    cdef Py_ssize_t index
    cdef int largest = 0
    for index in range(values.shape[0]):
        largest = max(largest, values[index])
    return largest


cdef int check_histograms(const uint32_t[:, :, ::1] histograms) except -1:
    if not (1 <= histograms.shape[1] <= 256 and 1 <= histograms.shape[2] <= 256 * MDC_GROUP_BINS):
        raise ValueError(f"a picture has 1 to 256 regions, of 1 to {256 * MDC_GROUP_BINS} bins")
    return 0


def hsv(const uint8_t[::1] y, const uint8_t[::1] cb, const uint8_t[::1] cr, int value_floor, uint8_t[:, ::1] planes):
    if not (y.shape[0] == cb.shape[0] == cr.shape[0] == planes.shape[1] and planes.shape[0] == 3):
        raise ValueError("the six planes must have one size")
    if not 1 <= value_floor <= 255:
        raise ValueError("the floor must be from 1 to 255")
    if y.shape[0]:
        with nogil:
            mdc_hsv(&y[0], &cb[0], &cr[0], <size_t>y.shape[0], value_floor, &planes[0, 0], &planes[1, 0], &planes[2, 0])


def region_histograms(const uint8_t[:, ::1] first, const uint8_t[:, ::1] second, const uint8_t[:, ::1] third,
                      const uint8_t[::1] region_of, const uint32_t[::1] first_shares, const uint8_t[::1] places,
                      const uint8_t[::1] groups, uint32_t[:, :, ::1] histograms):
    """Planes are (frames, samples). `places` is the table of the second axis, then that of the third."""
    cdef Py_ssize_t frame, frames = histograms.shape[0], samples = region_of.shape[0]
    check_histograms(histograms)
    if not (first.shape[0] == second.shape[0] == third.shape[0] == frames
            and first.shape[1] == second.shape[1] == third.shape[1] == samples > 0):
        raise ValueError("the three planes and the map of regions must have one size")
    if (first_shares.shape[0] != 256 * MDC_GROUP_BINS or places.shape[0] != 512
            or groups.shape[0] != (MDC_REGION_AXIS_BINS + 1) ** 2):
        raise ValueError("a table of the colour axes has the wrong size")
    cdef MdcColourAxes axes = MdcColourAxes(&first_shares[0], &places[0], &places[256],
                                            &groups[0], largest_byte(groups) + 1)
    if histograms.shape[1] <= largest_byte(region_of) or histograms.shape[2] != axes.group_count * MDC_GROUP_BINS:
        raise ValueError("the output must have every region and every bin")
    with nogil:
        for frame in range(frames):
            mdc_region_histograms(&first[frame, 0], &second[frame, 0], &third[frame, 0], &region_of[0], <size_t>samples,
                                  axes, <int>histograms.shape[1], &histograms[frame, 0, 0])


def merge_histograms(const uint32_t[:, :, ::1] fine, const uint32_t[:, ::1] weights, uint32_t[:, :, ::1] coarse):
    cdef Py_ssize_t frame
    check_histograms(fine)
    check_histograms(coarse)
    if (coarse.shape[0], coarse.shape[1], fine.shape[1], coarse.shape[2]) != (
            fine.shape[0], weights.shape[0], weights.shape[1], fine.shape[2]):
        raise ValueError("the weights must be (coarse regions, fine regions), with frames and bins unchanged")
    with nogil:
        for frame in range(fine.shape[0]):
            mdc_merge_histograms(&fine[frame, 0, 0], <int>fine.shape[1], &weights[0, 0], <int>coarse.shape[1],
                                 <int>fine.shape[2], &coarse[frame, 0, 0])


def intersect_histograms(const uint32_t[:, :, ::1] ring, Py_ssize_t first, Py_ssize_t lag, uint32_t[:, ::1] common):
    """Frame n lies at `ring[n % len(ring)]`. Fills a row for each frame from `first` on; frame 0 precedes itself."""
    cdef Py_ssize_t frame, size = ring.shape[0]
    check_histograms(ring)
    if size < 1 or first < 0 or lag < 0 or common.shape[1] != ring.shape[1]:
        raise ValueError("there must be a frame to compare with, and a value for each region")
    with nogil:
        for frame in range(first, first + common.shape[0]):
            mdc_intersect_histograms(&ring[max(frame - lag, 0) % size, 0, 0], &ring[frame % size, 0, 0],
                                     <int>ring.shape[1], <int>ring.shape[2], &common[frame - first, 0])
