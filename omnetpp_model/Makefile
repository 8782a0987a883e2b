# Builds the model as a shared library, out/libpeco.so, with OMNeT++'s bin folder on the PATH.
#   make [MODE=debug] [OUT=folder] [EXTRA_FLAGS="-Werror -fsanitize=address"]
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
OBJECTS := $(SOURCES:src/%.cc=$(OUT)/%.o) $(GENERATED:.cc=.o)
LIBRARY := $(OUT)/libpeco$(D)$(SHARED_LIB_SUFFIX)

# Without fused multiply-adds, the model rounds exactly as the Python peer does.
FLAGS = -std=c++17 $(CFLAGS) -O2 -ffp-contract=off $(IMPORT_DEFINES) $(EXTRA_FLAGS) -Isrc \
	-isystem $(OUT) -isystem $(OMNETPP_INCL_DIR) $(shell pkg-config --cflags $(PACKAGES))

.PHONY: all clean
.SECONDARY: $(GENERATED)
.DEFAULT_GOAL := all
all: $(LIBRARY)

$(LIBRARY): $(OBJECTS)
	$(SHLIB_LD) $(EXTRA_FLAGS) -o $@ $^ $(LDFLAGS) $(KERNEL_LIBS) $(shell pkg-config --libs $(PACKAGES))

$(OUT)/%.o: src/%.cc | $(GENERATED)
	@mkdir -p $(@D)
	$(CXX) $(FLAGS) -Wall -Wextra -c $< -o $@

$(OUT)/%.o: $(OUT)/%.cc | $(GENERATED)
	$(CXX) $(FLAGS) -c $< -o $@

# The message compiler writes beside its input, so it gets a copy and src stays clean.
$(OUT)/%_m.cc: src/%.msg $(MESSAGES)
	@mkdir -p $(@D)
	cp $< $(OUT)/$*.msg
	$(MSGC) -s _m.cc -Isrc $(OUT)/$*.msg

$(OUT)/peco.pb.cc: $(PROTO)/peco.proto
	@mkdir -p $(@D)
	protoc --proto_path=$(PROTO) --cpp_out=$(OUT) peco.proto

clean:
	rm -rf $(OUT)

$(OBJECTS): $(MESSAGES) $(PROTO)/peco.proto
-include $(OBJECTS:=.d)
