#include "pipeline.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "bitstream/program_stream.h"
#include "bitstream/scout.h"
#include "bitstream/sequencer.h"
#include "learned/extractor.h"
#include "learned/network.h"
#include "transport/survey.h"
#include "transport/transport_stream.h"

typedef struct {
    PipelineOptions options;
    MdcSequencer sequencer;
    MdcScout scout;
    MdcGeometry shown;
    MdcOutput output;
    MdcExtractor *extractor;
    MdcNetwork *network;
    size_t luma, chroma, macroblocks, frames;
    uint64_t hash;
} Consumer;

static void mix(Consumer *consumer, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i += consumer->options.hashes_all ? 1 : 1 + size / 61)
        consumer->hash = (consumer->hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001B3;
}

static MdcNetwork *small_network(void)
{
    static int16_t weights[MDC_FEATURES * 32];
    static int32_t biases[32];
    static float offsets[MDC_FEATURES], scales[MDC_FEATURES];
    for (size_t i = 0; i < MDC_FEATURES * 32; i++)
        weights[i] = (int16_t)(i * 40503 >> 3);
    for (size_t i = 0; i < MDC_FEATURES; i++)
        scales[i] = 20;
    const MdcLayer layers[] = {
        {MDC_FEATURES, 32, 0, 0, weights, biases}, {32, 32, 5, 1, weights, biases}, {32, 32, 0, 0, weights, biases}};
    return mdc_network_create(layers, 3, offsets, scales);
}

/* Each array is allocated alone and exactly, so that AddressSanitizer sees any overrun. */
static void start(Consumer *consumer, const MdcSequence *sequence)
{
    MdcGeometry shown = mdc_geometry_of(sequence);
    shown.rows = (shown.height + 15) / 16;
    const int columns = (shown.width + 7) / 8, rows = (shown.height + 7) / 8;
    const int chroma_rows = shown.chroma_422 ? rows : shown.rows;
    const size_t frames = consumer->options.batch_size;
    consumer->shown = shown;
    consumer->luma = (size_t)(columns * rows);
    consumer->chroma = (size_t)(shown.columns * chroma_rows);
    consumer->macroblocks = (size_t)(shown.columns * shown.rows);
    consumer->output = (MdcOutput){
        .y = calloc(frames, consumer->luma),
        .cb = calloc(frames, consumer->chroma),
        .cr = calloc(frames, consumer->chroma),
        .macroblock_type = calloc(frames, consumer->macroblocks),
        .quantiser = calloc(frames, consumer->macroblocks),
        .motion = calloc(frames, consumer->macroblocks * 4 * sizeof(float)),
        .damage = malloc(frames * sizeof(float)),
        .picture_type = malloc(frames * sizeof(uint32_t)),
        .bits = malloc(frames * sizeof(int64_t)),
        .durations = malloc(frames * sizeof(int64_t)),
        .timestamps = malloc(frames * sizeof(int64_t)),
        .splices = malloc(frames),
        .capacity = frames,
    };
    if (consumer->options.describe_every) {
        consumer->extractor = mdc_extractor_create(columns, rows, shown.columns, chroma_rows);
        consumer->network = small_network();
    }
}

static void take_frame(Consumer *consumer, size_t index)
{
    const MdcOutput *const output = &consumer->output;
    const size_t macroblock = index * consumer->macroblocks;
    const uint8_t *const y = output->y + index * consumer->luma, *const cb = output->cb + index * consumer->chroma;
    const MdcCoding coding = {output->picture_type[index],
                              output->bits[index],
                              consumer->shown.columns,
                              consumer->shown.rows,
                              output->macroblock_type + macroblock,
                              output->quantiser + macroblock,
                              output->motion + 4 * macroblock};
    if (output->durations[index] <= 0 || !(output->damage[index] >= 0 && output->damage[index] <= 1))
        abort();
    mix(consumer, y, consumer->luma);
    mix(consumer, cb, consumer->chroma);
    mix(consumer, output->cr + index * consumer->chroma, consumer->chroma);
    mix(consumer, coding.quantisers, consumer->macroblocks);
    mix(consumer, &output->durations[index], sizeof(int64_t));
    mix(consumer, &output->timestamps[index], sizeof(int64_t));
    mix(consumer, &output->splices[index], 1);
    mix(consumer, coding.types, consumer->macroblocks);
    mix(consumer, coding.motion, consumer->macroblocks * 4 * sizeof(float));
    mix(consumer, &output->damage[index], sizeof(float));
    mix(consumer, &output->bits[index], sizeof(int64_t));
    if (consumer->extractor)
        mdc_extractor_add(consumer->extractor, y, cb, output->cr + index * consumer->chroma, 0.04f, &coding);
    if (consumer->extractor && consumer->frames >= 2 &&
        (consumer->frames - 2) % consumer->options.describe_every == 0) {
        float features[MDC_FEATURES], outputs[6];
        uint8_t thumbnail[MDC_THUMBNAIL_SIZE];
        mdc_extractor_describe(consumer->extractor, (int64_t)consumer->frames - 2, features, thumbnail);
        mdc_network_run(consumer->network, features, 1, outputs, 6);
        mix(consumer, features, sizeof features);
        mix(consumer, thumbnail, sizeof thumbnail);
        mix(consumer, outputs, sizeof outputs);
    }
    consumer->frames++;
}

/* A null run ends the stream. */
static void consume(Consumer *consumer, MdcRun *run)
{
    MdcOutput *const output = &consumer->output;
    if (!output->capacity && run && run->count)
        start(consumer, &mdc_run_picture(run, 0)->sequence);
    while (output->capacity && consumer->frames < consumer->options.most_frames) {
        output->count = 0;
        if (run)
            mdc_sequencer_read(&consumer->sequencer, run, consumer->shown, output);
        else
            mdc_sequencer_flush(&consumer->sequencer, output);
        for (size_t i = 0; i < output->count && consumer->frames < consumer->options.most_frames; i++)
            take_frame(consumer, i);
        if (output->count < output->capacity)
            break;
    }
    if (run)
        mdc_run_clear(run);
}

static void *parse(void *run)
{
    mdc_run_parse(run);
    return NULL;
}

static void pass_on(Consumer *consumer, MdcRun *runs[2])
{
    if (consumer->options.skims) {
        mdc_scout_run(&consumer->scout, runs[0]);
        runs[0]->is_skimmed = !runs[1]->is_skimmed;
    }
    pthread_t thread;
    const int ahead = consumer->options.parse_ahead && !pthread_create(&thread, NULL, parse, runs[0]);
    consume(consumer, runs[1]);
    if (ahead)
        pthread_join(thread, NULL);
    MdcRun *const filled = runs[0];
    runs[0] = runs[1];
    runs[1] = filled;
}

static void release(Consumer *consumer)
{
    const MdcOutput output = consumer->output;
    void *const arrays[] = {output.y,         output.cb,        output.cr,         output.macroblock_type,
                            output.quantiser, output.motion,    output.damage,     output.picture_type,
                            output.bits,      output.durations, output.timestamps, output.splices};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        free(arrays[i]);
    mdc_sequencer_free(&consumer->sequencer);
    mdc_scout_free(&consumer->scout);
    mdc_extractor_destroy(consumer->extractor);
    mdc_network_destroy(consumer->network);
}

Container container_of(const uint8_t *bytes, size_t size)
{
    if (size > 4 && (bytes[0] == 0x47 || bytes[4] == 0x47))
        return TRANSPORT_STREAM;
    return size > 3 && bytes[3] == 0xBA ? PROGRAM_STREAM : ELEMENTARY_STREAM;
}

static int first_video_pid(const uint8_t *bytes, size_t size)
{
    MdcSurvey *const survey = mdc_survey_transport_stream(bytes, size);
    const int pid = mdc_starts_with_video(survey, survey->first_video) ? survey->first_video : 0x100;
    free(survey);
    return pid;
}

/* Rewrites the first video's program, as for FFmpeg, and returns a sum of the output. */
static uint64_t remux(const uint8_t *bytes, size_t size, size_t piece_size)
{
    const int pid = first_video_pid(bytes, size);
    MdcSurvey *const survey = mdc_survey_transport_stream(bytes, size);
    const MdcProgram *const program = mdc_program_numbered(&survey->programs, survey->programs.listings[pid].program);
    MdcTransportStream *const stream = mdc_transport_stream_create(pid);
    stream->remuxer =
        mdc_remuxer_create(0, pid, program ? program->map.bytes : NULL, program ? program->map.size : 0, 1);
    free(survey);
    uint8_t tables[MDC_TABLES_SIZE];
    mdc_remuxer_tables(stream->remuxer, tables);
    uint64_t sum = mdc_section_checksum(tables, sizeof tables);
    for (size_t at = 0, piece = 1; piece; at += piece) {
        piece = size - at < piece_size ? size - at : piece_size;
        mdc_transport_stream_feed(stream, NULL, bytes + at, piece, !piece);
        const size_t settled = (size_t)mdc_remuxer_fill(stream->remuxer, mdc_transport_stream_settled(stream));
        for (size_t i = 0; i < settled; i++)
            sum = 31 * sum + stream->remuxer->slots.bytes[i];
        mdc_remuxer_drop(stream->remuxer, settled);
    }
    mdc_transport_stream_destroy(stream);
    return sum;
}

typedef struct {
    Container container;
    MdcProgramStream program_stream;
    MdcTransportStream *transport_stream;
} Demultiplexer;

/* The piece is copied, so that AddressSanitizer sees any reading beyond it. An empty one ends the stream. */
static MdcStatus feed(Demultiplexer *demultiplexer, MdcSplitter *splitter, const uint8_t *bytes, size_t size)
{
    uint8_t *const piece = size ? memcpy(malloc(size), bytes, size) : NULL;
    MdcStatus status;
    if (demultiplexer->container == TRANSPORT_STREAM)
        status = mdc_transport_stream_feed(demultiplexer->transport_stream, splitter, piece, size, !size);
    else if (demultiplexer->container == PROGRAM_STREAM)
        status = mdc_program_stream_feed(&demultiplexer->program_stream, splitter, piece, size, !size);
    else
        status = mdc_splitter_feed(splitter, piece, size);
    free(piece);
    return status;
}

uint64_t run_pipeline(const uint8_t *bytes, size_t size, PipelineOptions options)
{
    Consumer consumer = {.options = options};
    Demultiplexer demultiplexer = {.container = options.container};
    if (options.container == TRANSPORT_STREAM)
        demultiplexer.transport_stream = mdc_transport_stream_create(first_video_pid(bytes, size));
    MdcSplitter splitter;
    MdcRun *runs[2] = {mdc_run_create(options.run_size), mdc_run_create(options.run_size)};
    mdc_splitter_init(&splitter, (MdcLimits){options.most_cells, 4096 + 64 * options.most_cells, 64, 1 << 22});
    splitter.keeps_entries = 1;
    MdcStatus status = MDC_OK;
    for (size_t at = 0; status == MDC_OK && !splitter.ended && consumer.frames < options.most_frames;) {
        const size_t piece = size - at < options.piece_size ? size - at : options.piece_size;
        status = feed(&demultiplexer, &splitter, bytes + at, piece);
        at += piece;
        if (!piece)
            mdc_splitter_end(&splitter);
        while (status == MDC_OK && (status = mdc_splitter_fill(&splitter, runs[0])) == MDC_OK &&
               mdc_run_is_full(runs[0]))
            pass_on(&consumer, runs);
    }
    pass_on(&consumer, runs);
    consume(&consumer, runs[1]);
    consume(&consumer, NULL);
    release(&consumer);
    mdc_run_destroy(runs[0]);
    mdc_run_destroy(runs[1]);
    mdc_splitter_free(&splitter);
    mdc_program_stream_free(&demultiplexer.program_stream);
    mdc_transport_stream_destroy(demultiplexer.transport_stream);
    return consumer.hash + (options.container == TRANSPORT_STREAM ? remux(bytes, size, options.piece_size) : 0);
}
