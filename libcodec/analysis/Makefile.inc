libcodec_libencode_la_SOURCES += \
	libcodec/analysis/esprit.c libcodec/analysis/esprit.h \
	libcodec/analysis/lapack_lock.c libcodec/analysis/lapack_lock.h \
	libcodec/analysis/onset.c libcodec/analysis/onset.h \
	libcodec/analysis/onset_envelope.c libcodec/analysis/onset_envelope.h
libcodec_libencode_la_SOURCES += \
	libcodec/analysis/baseband.c libcodec/analysis/baseband.h \
	libcodec/analysis/events.c libcodec/analysis/events.h \
	libcodec/analysis/masking.c libcodec/analysis/masking.h \
	libcodec/analysis/pursuit.c libcodec/analysis/pursuit.h \
	libcodec/analysis/refine.c libcodec/analysis/refine.h \
	libcodec/analysis/scan.c libcodec/analysis/scan.h \
	libcodec/analysis/stft.c libcodec/analysis/stft.h
