# make -C fuzz check: a short seeded pass of each fuzzer, and whole streams under ASan, UBSan and TSan.
# make -C fuzz stream SECONDS=3600: a long run. A finding is written to the build folder; keep it in findings/.
# make -C fuzz aarch64: the same arrays from an emulated 64-bit ARM as from the scalar code on this processor.
BUILD ?= ../build/fuzz
SECONDS ?= 600
STREAMS ?= $(wildcard ../fixtures/*.m1v ../fixtures/*.m2v ../fixtures/*.mpg ../fixtures/*.ts)
FINDINGS = $(filter-out %.md,$(wildcard findings/*))

CORE = $(shell find ../csrc -name '*.c') pipeline.c
HEADERS = $(shell find ../csrc -name '*.h') pipeline.h whole_files.h
CFLAGS = -std=c11 -O1 -g1 -DMDC_SANITISED -ffp-contract=off -Wall -Wextra -Werror -I../csrc -pthread
ASAN = -fsanitize=address,undefined -fno-sanitize-recover=all
RELEASE = -std=c11 -O3 -ffp-contract=off -fno-math-errno -Wall -Wextra -Werror -I../csrc -pthread
AARCH64_CC ?= aarch64-linux-gnu-gcc
FUZZ = -timeout=60 -rss_limit_mb=1024 -artifact_prefix=$(BUILD)/ -print_final_stats=1 -verbosity=0
objects = $(patsubst %.c,$(BUILD)/$(1)/%.o,$(notdir $(CORE)))
vpath %.c $(sort $(dir $(CORE)))

.PHONY: check stream kernels aarch64
.SECONDARY:

check: $(BUILD)/fuzz_stream $(BUILD)/fuzz_kernels $(BUILD)/replay_asan $(BUILD)/replay_tsan $(BUILD)/grammars \
		$(BUILD)/seeds
	$(BUILD)/grammars
	$(BUILD)/fuzz_stream $(FUZZ) -seed=1 -runs=4000 -max_len=8192 $$(mktemp -d -p $(BUILD)) $(BUILD)/seeds findings
	$(BUILD)/fuzz_kernels $(FUZZ) -seed=1 -runs=10000 -max_len=512
	$(BUILD)/replay_asan $(STREAMS) $(FINDINGS)
	setarch -R $(BUILD)/replay_tsan ../fixtures/*.m?v ../fixtures/demo.mpg

stream: $(BUILD)/fuzz_stream $(BUILD)/seeds
	mkdir -p $(BUILD)/corpus
	$< $(FUZZ) -max_total_time=$(SECONDS) -max_len=8192 $(BUILD)/corpus $(BUILD)/seeds findings

kernels: $(BUILD)/fuzz_kernels
	$< $(FUZZ) -max_total_time=$(SECONDS) -max_len=512

aarch64: $(BUILD)/digests_here $(BUILD)/digests_aarch64 $(BUILD)/seeds
	$(BUILD)/digests_here scalar $(STREAMS) $(BUILD)/seeds/* >$(BUILD)/here.txt
	qemu-aarch64 $(BUILD)/digests_aarch64 best $(STREAMS) $(BUILD)/seeds/* >$(BUILD)/aarch64.txt
	diff $(BUILD)/here.txt $(BUILD)/aarch64.txt
	@echo "$$(wc -l <$(BUILD)/here.txt) files give the same arrays on aarch64"

$(BUILD)/seeds: seeds.py ../tests/helpers/random_streams.py ../tests/helpers/transport_streams.py
	cd .. && python -m fuzz.seeds $(abspath $@)
	python ../tests/helpers/random_streams.py $@
	python ../tests/helpers/transport_streams.py $@
	@touch $@

$(BUILD)/here/%.o: %.c $(HEADERS)
	@mkdir -p $(@D)
	$(CC) $(RELEASE) -O1 -c $< -o $@

$(BUILD)/aarch64/%.o: %.c $(HEADERS)
	@mkdir -p $(@D)
	$(AARCH64_CC) $(RELEASE) -c $< -o $@

$(BUILD)/digests_here: digests.c $(call objects,here)
	$(CC) $(RELEASE) $^ -lm -o $@

$(BUILD)/digests_aarch64: digests.c $(call objects,aarch64)
	$(AARCH64_CC) $(RELEASE) -static $^ -lm -o $@

$(BUILD)/asan/%.o: %.c $(HEADERS)
	@mkdir -p $(@D)
	clang $(CFLAGS) $(ASAN) -fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp -c $< -o $@

$(BUILD)/tsan/%.o: %.c $(HEADERS)
	@mkdir -p $(@D)
	clang $(CFLAGS) -fsanitize=thread -c $< -o $@

$(BUILD)/fuzz_%: fuzz_%.c $(call objects,asan)
	clang $(CFLAGS) $(ASAN) -fsanitize=fuzzer $^ -lm -o $@

$(BUILD)/replay_asan: replay.c $(call objects,asan)
	clang $(CFLAGS) $(ASAN) $^ -lm -o $@

$(BUILD)/grammars: grammars.c $(call objects,asan)
	clang $(CFLAGS) $(ASAN) $^ -lm -o $@

$(BUILD)/replay_tsan: replay.c $(call objects,tsan)
	clang $(CFLAGS) -fsanitize=thread $^ -lm -o $@
