# Builds the model as a shared library, out/libpeco.so, with OMNeT++'s bin folder on the PATH.
#   make [MODE=debug] [OUT=folder] [EXTRA_FLAGS="-Werror -fsanitize=address"]
#   make inet INET_ROOT=folder    also builds out/inet/libpeco_inet.so, the radio over INET 4
MODE ?= release
OUT ?= out
PROTO ?= $(firstword $(wildcard proto ../proto))

OMNETPP_CONFIG := $(shell opp_configfilepath)
ifeq ($(OMNETPP_CONFIG),)
$(error opp_configfilepath was not found: source OMNeT++'s setenv script first)
endif
include $(OMNETPP_CONFIG)

PACKAGES := libzmq protobuf
MESSAGES := $(wildcard src/*/*.msg)
SOURCES := $(wildcard src/*/*.cc)
GENERATED := $(MESSAGES:src/%.msg=$(OUT)/%_m.cc) $(OUT)/peco.pb.cc
# The headers of version 0.1 that have moved. They are copied beside the generated ones, which are on
# the include path of every model that builds on ours.
FORWARDING := $(patsubst compat/%,$(OUT)/%,$(wildcard compat/*/*.h))
# Each mode has its own objects. The generated sources are the same in all.
OBJECT_DIR := $(OUT)/$(MODE)
OBJECTS := $(SOURCES:src/%.cc=$(OBJECT_DIR)/%.o) $(GENERATED:$(OUT)/%.cc=$(OBJECT_DIR)/%.o)
LIBRARY := $(OUT)/libpeco$(D)$(SHARED_LIB_SUFFIX)

# -O2 builds faster than OMNeT++'s -O3. Without fused multiply-adds, the model rounds exactly as
# the Python peer does.
OPTIMISE := $(if $(filter release,$(MODE)),-O2)
PACKAGE_FLAGS := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES)))
FLAGS = -std=c++17 $(CFLAGS) $(OPTIMISE) -ffp-contract=off $(IMPORT_DEFINES) $(EXTRA_FLAGS) -Isrc \
	-isystem $(OUT) -isystem $(OMNETPP_INCL_DIR) $(PACKAGE_FLAGS)
# Libraries outside the system's folders, such as conda's, must be found again at run time.
PACKAGE_LIBS := $(shell pkg-config --libs $(PACKAGES))
RUN_PATHS := $(foreach folder,$(patsubst -L%,%,$(filter -L%,$(PACKAGE_LIBS))),-Wl,-rpath,$(folder))

.PHONY: all inet clean
.SECONDARY: $(GENERATED)
.DEFAULT_GOAL := all
all: $(LIBRARY)

$(LIBRARY): $(OBJECTS)
	$(SHLIB_LD) $(EXTRA_FLAGS) -o $@ $^ $(LDFLAGS) $(KERNEL_LIBS) $(PACKAGE_LIBS) $(RUN_PATHS)

# Most of a source's compile time would go into these two headers, so they are compiled once.
COMMON := $(OBJECT_DIR)/common.h
$(COMMON).gch: $(OUT)/peco.pb.cc
	printf '#include <omnetpp.h>\n#include <peco.pb.h>\n' >$(COMMON)
	$(CXX) $(FLAGS) -x c++-header -c $(COMMON) -o $@

$(OBJECT_DIR)/%.o: src/%.cc | $(GENERATED)
	@mkdir -p $(@D)
	$(CXX) $(FLAGS) -include $(COMMON) -Wall -Wextra -c $< -o $@

$(OBJECT_DIR)/%.o: $(OUT)/%.cc | $(GENERATED)
	@mkdir -p $(@D)
	$(CXX) $(FLAGS) -include $(COMMON) -c $< -o $@

INET_OUT ?= $(OUT)/inet
INET_LIBRARY := $(INET_OUT)/libpeco_inet$(D)$(SHARED_LIB_SUFFIX)
INET_OBJECTS := $(patsubst inet_radio/%.cc,$(INET_OUT)/$(MODE)/%.o,$(wildcard inet_radio/*.cc))
inet: $(INET_LIBRARY)

$(INET_LIBRARY): $(INET_OBJECTS) $(LIBRARY)
	$(SHLIB_LD) $(EXTRA_FLAGS) -o $@ $(INET_OBJECTS) -L$(OUT) -lpeco$(D) -Wl,-rpath,'$$ORIGIN/..' \
		-L"$(INET_ROOT)/src" -lINET$(D) -Wl,-rpath,"$(INET_ROOT)/src" $(LDFLAGS) $(KERNEL_LIBS)

$(INET_OUT)/$(MODE)/%.o: inet_radio/%.cc | $(GENERATED)
	$(if $(INET_ROOT),,$(error set INET_ROOT to the folder of a built INET 4))
	@mkdir -p $(@D)
	$(CXX) $(FLAGS) -DINET_IMPORT -isystem "$(INET_ROOT)/src" -Wall -Wextra -c $< -o $@

# Other flags, or another OMNeT++, give this file another name, so that all is compiled again.
SETTINGS := $(OBJECT_DIR)/settings-$(firstword $(shell echo '$(subst ',,$(CXX) $(FLAGS))' | cksum))
$(SETTINGS):
	@mkdir -p $(@D)
	@rm -f $(@D)/settings-*
	@touch $@

# The message compiler writes beside its input, so it gets a copy and src stays clean.
$(OUT)/%_m.cc: src/%.msg $(MESSAGES)
	@mkdir -p $(@D)
	cp $< $(OUT)/$*.msg
	$(MSGC) -s _m.cc -Isrc $(OUT)/$*.msg

$(FORWARDING): $(OUT)/%: compat/%
	@mkdir -p $(@D)
	cp $< $@

# protoc 3.12 to 3.14 need the flag, and later ones accept it.
$(OUT)/peco.pb.cc: $(PROTO)/peco.proto
	@mkdir -p $(@D)
	protoc --experimental_allow_proto3_optional --proto_path=$(PROTO) --cpp_out=$(OUT) peco.proto

clean:
	rm -rf $(OUT)

$(COMMON).gch: $(SETTINGS) | $(FORWARDING)
$(OBJECTS): $(COMMON).gch $(MESSAGES)
$(INET_OBJECTS): $(SETTINGS) $(MESSAGES)
-include $(OBJECTS:=.d) $(INET_OBJECTS:=.d)
