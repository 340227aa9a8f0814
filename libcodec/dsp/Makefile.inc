libcodec_libdecode_la_SOURCES += \
	libcodec/dsp/kernels.c libcodec/dsp/kernels.h libcodec/dsp/vector.h \
	libcodec/dsp/lapped.c libcodec/dsp/lapped.h \
	libcodec/dsp/resonator.c libcodec/dsp/resonator.h
libcodec_libencode_la_SOURCES += \
	libcodec/dsp/fft.c libcodec/dsp/fft.h

# kernel_set.c is compiled once for each instruction set.
KERNEL_CFLAGS = $(AM_CFLAGS) -ffp-contract=fast

noinst_LTLIBRARIES += libcodec/dsp/libportable.la
libcodec_dsp_libportable_la_SOURCES = libcodec/dsp/kernel_set.c
libcodec_dsp_libportable_la_CFLAGS = $(KERNEL_CFLAGS)
libcodec_libdecode_la_LIBADD += libcodec/dsp/libportable.la

if X86_KERNELS
noinst_LTLIBRARIES += libcodec/dsp/libavx2.la libcodec/dsp/libavx512.la
libcodec_dsp_libavx2_la_SOURCES = libcodec/dsp/kernel_set.c
libcodec_dsp_libavx2_la_CFLAGS = $(KERNEL_CFLAGS) -mavx2 -mfma \
	-DLANES=8 -DKERNEL_SET=tine_kernels_avx2
libcodec_dsp_libavx512_la_SOURCES = libcodec/dsp/kernel_set.c
libcodec_dsp_libavx512_la_CFLAGS = $(KERNEL_CFLAGS) -mavx512f -mavx512dq -mavx512vl -mfma \
	-DLANES=16 -DKERNEL_SET=tine_kernels_avx512
libcodec_libdecode_la_LIBADD += libcodec/dsp/libavx2.la libcodec/dsp/libavx512.la
endif
