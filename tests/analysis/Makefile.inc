tests_unit_SOURCES += \
	tests/analysis/signals.c tests/analysis/signals.h \
	tests/analysis/test_correlation.c \
	tests/analysis/test_esprit.c \
	tests/analysis/test_methods.c \
	tests/analysis/test_onset.c \
	tests/analysis/test_table.c

if ENCODER
if CRITERION
check_PROGRAMS += tests/analysis/papers
TESTS += tests/analysis/papers
tests_analysis_papers_SOURCES = tests/analysis/test_papers.c
tests_analysis_papers_CFLAGS = $(tests_unit_CFLAGS)
tests_analysis_papers_LDADD = $(EXPERIMENT_LIBS) $(CRITERION_LIBS)
endif
endif
