# make install PREFIX=DIR    also DESTDIR, and LIBDIR if that is not PREFIX/lib
# make uninstall             with the same variables
# make dist                  the source as PACKAGE_DIR/vcas-VERSION.tar.gz
# make deb                   a Debian package in PACKAGE_DIR
# make lintian               the same, checked against Debian's policy

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
PACKAGE_DIR ?= $(BUILD)

.PHONY: install uninstall dist deb lintian

INSTALLED_PROGRAMS := $(BUILD)/vcas-bench $(BUILD)/libvcas-statistics.so
FACTS = BUILD='$(BUILD)' VERSION=$(VERSION) SONAME=$(SONAME)
PLACES = DESTDIR="$(DESTDIR)" PREFIX="$(PREFIX)" LIBDIR="$(LIBDIR)"

install: $(INSTALLED_PROGRAMS) library
	$(FACTS) $(PLACES) packaging/install.sh install

uninstall:
	$(FACTS) $(PLACES) packaging/install.sh uninstall

dist:
	$(FACTS) packaging/make-tarball.sh "$(PACKAGE_DIR)"

deb: $(INSTALLED_PROGRAMS) library
	$(FACTS) packaging/make-deb.sh "$(PACKAGE_DIR)"

lintian: deb
	@scripts/install-deps.sh lintian
	lintian --fail-on error "$(PACKAGE_DIR)/vcas_$(VERSION)_$$(dpkg --print-architecture).deb"
