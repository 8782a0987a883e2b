#pragma once

namespace peco {

// One random stream for each concern, so that all protocols meet the same networks and failures.
// peco_bridge/scenario/streams.py uses the same numbers.
enum Stream {
    STREAM_X = 1,
    STREAM_Y = 2,
    STREAM_ENERGY = 3,
    STREAM_RANGE = 4,
    STREAM_FAILURE = 5,
    STREAM_DESK_DELAY = 6,
    STREAM_JITTER = 7,
    STREAM_BACKOFF = 8,
    STREAM_LOSS = 9,
};

constexpr int STREAM_COUNT = 16;

}  // namespace peco
