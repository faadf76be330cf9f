# pkg install runs this. The library goes inside the MEX file, whose own calls stay bound to it.
MKOCTFILE ?= mkoctfile
SOURCES = $(wildcard *.c)

../inst/private/gateway.mex: $(SOURCES) gateway.h build/lib/sparsched.o
	$(MKOCTFILE) --mex -DFOR_OCTAVE -Ilibrary/include $$(pkg-config --cflags gsl) -o $@ $(SOURCES) \
	    build/lib/sparsched.o -Wl,-Bsymbolic $$(pkg-config --libs-only-L gsl) -lgsl
	rm -rf build library

build/lib/sparsched.o:
	meson setup build library -Dpackage=octave
	ninja -C build lib/sparsched.o
