include tools/common/Makefile.inc
include tools/rd/Makefile.inc
include tools/bench/Makefile.inc
include tools/atoms/Makefile.inc
include tools/reproduce/Makefile.inc
include tools/train/Makefile.inc
