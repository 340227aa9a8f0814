libcodec_libdecode_la_SOURCES += \
	libcodec/synthesis/bank.c libcodec/synthesis/bank.h \
	libcodec/synthesis/spectrum.c libcodec/synthesis/spectrum.h \
	libcodec/synthesis/synth.c libcodec/synthesis/synth.h
