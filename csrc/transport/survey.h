/* What the beginning of a transport stream holds, by its first tables and by its packets. */
#ifndef MDC_TRANSPORT_SURVEY_H
#define MDC_TRANSPORT_SURVEY_H

#include "transport/census.h"
#include "transport/programs.h"

typedef struct {
    MdcPacketFinder finder;
    MdcPrograms programs;
    MdcContents contents[MDC_PIDS];
    uint32_t orders[MDC_PIDS]; /* in which FFmpeg numbers the streams, and so the other engine */
    int first_video;           /* a PID, and the rest are its rivals */
    MdcRival rivals[MDC_PIDS];
} MdcSurvey;

/* The caller frees it. Null if memory runs out. */
MdcSurvey *mdc_survey_transport_stream(const uint8_t *bytes, size_t size);

/* A video that only takes over from another does not count. */
int mdc_starts_with_video(const MdcSurvey *survey, int pid);

#endif
