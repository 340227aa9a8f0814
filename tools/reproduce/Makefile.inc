# make reproduce rewrites the measured parts of docs/papers.md, and its charts.
EXPERIMENT_LIBS = tools/reproduce/libexperiments.la $(COMMON_LIBS) \
	libcodec/libencode.la libcodec/libdecode.la $(LAPACKE_LIBS) $(SOXR_LIBS)

.PHONY: reproduce

if ENCODER
noinst_LTLIBRARIES += tools/reproduce/libexperiments.la
tools_reproduce_libexperiments_la_SOURCES = \
	tools/reproduce/experiments.c tools/reproduce/experiments.h \
	tools/reproduce/sounds.c tools/reproduce/sounds.h

noinst_PROGRAMS += tools/reproduce/reproduce
tools_reproduce_reproduce_LDADD = $(EXPERIMENT_LIBS)
tools_reproduce_reproduce_SOURCES = \
	tools/reproduce/chart.c tools/reproduce/chart.h \
	tools/reproduce/main.c \
	tools/reproduce/pursuit_sections.c \
	tools/reproduce/sections.h \
	tools/reproduce/subspace_sections.c

reproduce: tools/reproduce/reproduce$(EXEEXT)
	$(AM_V_at)tools/reproduce/reproduce $(srcdir)/docs/papers.md $(srcdir)/docs/papers
endif

EXTRA_DIST += docs/papers.md \
	docs/papers/grains.svg \
	docs/papers/interference.svg \
	docs/papers/monte-carlo.svg \
	docs/papers/onset-error.svg \
	docs/papers/onset-models.svg \
	docs/papers/pre-echo.svg \
	docs/papers/residual-decay.svg
