// Models written for version 0.1 include this path. The declarations are in contract.
#pragma once

#include "contract/Streams.h"
