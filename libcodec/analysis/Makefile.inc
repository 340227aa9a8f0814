libcodec_libencode_la_SOURCES += \
	libcodec/analysis/esprit.c libcodec/analysis/esprit.h \
	libcodec/analysis/lapack_lock.c libcodec/analysis/lapack_lock.h \
	libcodec/analysis/onset.c libcodec/analysis/onset.h \
	libcodec/analysis/onset_envelope.c libcodec/analysis/onset_envelope.h
