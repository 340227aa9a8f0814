EXTRA_DIST += tools/bench/bench.py tools/bench/signals.py tools/bench/timing.py

.PHONY: bench

if ENCODER
noinst_PROGRAMS += tools/bench/lengthen
tools_bench_lengthen_SOURCES = tools/bench/lengthen.c
tools_bench_lengthen_LDADD = $(COMMON_WRITER_LIBS) libcodec/libdecode.la

# make bench, or some of it: make bench BENCH_FLAGS='--seconds 10 decode seek'
bench: all tests/core/checkkernels$(EXEEXT)
	$(AM_V_at)PYTHONDONTWRITEBYTECODE=1 $(srcdir)/tools/bench/bench.py $(BENCH_FLAGS)
endif
