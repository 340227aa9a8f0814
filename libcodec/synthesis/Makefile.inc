libcodec_libdecode_la_SOURCES += \
	libcodec/synthesis/bank.c libcodec/synthesis/bank.h \
	libcodec/synthesis/spectrum.c libcodec/synthesis/spectrum.h \
	libcodec/synthesis/subbands.c libcodec/synthesis/subbands.h \
	libcodec/synthesis/synth.c libcodec/synthesis/synth.h

# Pitch and stretch
libcodec_libdecode_la_SOURCES += \
	libcodec/synthesis/anchors.c libcodec/synthesis/anchors.h \
	libcodec/synthesis/footprint.c libcodec/synthesis/footprint.h \
	libcodec/synthesis/noise.c libcodec/synthesis/noise.h \
	libcodec/synthesis/patches.c libcodec/synthesis/patches.h \
	libcodec/synthesis/ranking.c libcodec/synthesis/ranking.h \
	libcodec/synthesis/strikes.c libcodec/synthesis/strikes.h \
	libcodec/synthesis/warp.c libcodec/synthesis/warp.h \
	libcodec/synthesis/warp_atoms.c libcodec/synthesis/warp_atoms.h \
	libcodec/synthesis/warp_noise.c libcodec/synthesis/warp_noise.h \
	libcodec/synthesis/warp_time.c libcodec/synthesis/warp_time.h
