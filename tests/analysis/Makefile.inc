tests_unit_SOURCES += \
	tests/analysis/signals.c tests/analysis/signals.h \
	tests/analysis/test_esprit.c \
	tests/analysis/test_onset.c
