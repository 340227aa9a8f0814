# TINE_CHECK_LAPACKE sets LAPACKE_CFLAGS and LAPACKE_LIBS for LAPACKE over OpenBLAS.
#
# A threaded OpenBLAS starts its workers when it is loaded, before any call can stop it. Where the
# system keeps a serial build beside it, as Debian does, link that one ahead of LAPACKE.
AC_DEFUN([TINE_CHECK_LAPACKE], [
  PKG_CHECK_MODULES([LAPACKE], [lapacke openblas])
  tine_serial_blas="$($PKG_CONFIG --variable=libdir lapacke)/openblas-serial"
  AC_MSG_CHECKING([for a serial OpenBLAS])
  AS_IF([test -f "$tine_serial_blas/libopenblas.so"], [
    AC_MSG_RESULT([$tine_serial_blas])
    tine_serial_libs="$tine_serial_blas/libopenblas.so,$tine_serial_blas/liblapack.so.3"
    tine_serial_libs="$tine_serial_libs,$tine_serial_blas/libblas.so.3"
    LAPACKE_LIBS="-Wl,-rpath,$tine_serial_blas"
    LAPACKE_LIBS="$LAPACKE_LIBS -Wl,--push-state,--no-as-needed,$tine_serial_libs,--pop-state"
    LAPACKE_LIBS="$LAPACKE_LIBS -llapacke"
  ], [AC_MSG_RESULT([no])])
])
