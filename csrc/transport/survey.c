#include "transport/survey.h"

#include <stdlib.h>

static MdcStatus look_for_first_map(void *context, const MdcPacket *packet)
{
    MdcPrograms *const programs = context;
    if (!programs->last_order && mdc_is_table_packet(programs, packet))
        mdc_take_table_packet(programs, packet);
    return MDC_OK;
}

static MdcStatus look_at_packet(void *context, const MdcPacket *packet)
{
    MdcSurvey *const survey = context;
    if (mdc_is_table_packet(&survey->programs, packet)) {
        mdc_take_table_packet(&survey->programs, packet);
        return MDC_OK;
    }
    const int pid = packet->pid;
    const MdcListing listing = survey->programs.listings[pid];
    if (packet->starts_unit && !listing.program && !survey->orders[pid])
        survey->orders[pid] = ++survey->programs.last_order;
    if (!mdc_inspect_packet(&survey->contents[pid], packet, listing.stream_type))
        return MDC_OK;
    if (!survey->first_video)
        survey->first_video = pid;
    mdc_note_rival_unit(&survey->rivals[pid], survey->contents[survey->first_video].packets);
    return MDC_OK;
}

/* The first program that the tables describe comes first, and other streams follow as they are met or named. */
MdcSurvey *mdc_survey_transport_stream(const uint8_t *bytes, size_t size)
{
    MdcSurvey *const survey = calloc(1, sizeof *survey);
    if (!survey)
        return NULL;
    survey->programs.ignores_changes = 1;
    mdc_find_packets(&(MdcPacketFinder){0}, bytes, size, 1, look_for_first_map, &survey->programs);
    mdc_find_packets(&survey->finder, bytes, size, 1, look_at_packet, survey);
    for (int pid = 0; pid < MDC_PIDS; pid++)
        if (!survey->orders[pid])
            survey->orders[pid] = survey->programs.listings[pid].order;
    return survey;
}

int mdc_starts_with_video(const MdcSurvey *survey, int pid)
{
    const MdcListing listing = survey->programs.listings[pid];
    if (listing.program)
        return survey->contents[pid].video_units || mdc_is_video_type(listing.stream_type);
    return pid && (pid == survey->first_video || survey->rivals[pid].runs_alongside);
}
