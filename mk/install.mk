# make install PREFIX=DIR    also DESTDIR, and LIBDIR if that is not PREFIX/lib
# make uninstall             with the same variables
# make dist                  the source as PACKAGE_DIR/vcas-VERSION.tar.gz
# make deb                   a Debian package in PACKAGE_DIR

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
PACKAGE_DIR ?= $(BUILD)

.PHONY: install uninstall dist deb

FACTS = BUILD='$(BUILD)' VERSION=$(VERSION) SONAME=$(SONAME)
PLACES = DESTDIR="$(DESTDIR)" PREFIX="$(PREFIX)" LIBDIR="$(LIBDIR)"

install: $(BUILD)/vcas-bench library
	$(FACTS) $(PLACES) packaging/install.sh install

uninstall:
	$(FACTS) $(PLACES) packaging/install.sh uninstall

dist:
	$(FACTS) packaging/make-tarball.sh "$(PACKAGE_DIR)"

deb: $(BUILD)/vcas-bench library
	$(FACTS) packaging/make-deb.sh "$(PACKAGE_DIR)"
