#include "core/BitCoder.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <stdexcept>
#include <string>

namespace peco {

int bitsFor(double values) { return values > 1 ? std::ceil(std::log2(values)) : 0; }

uint64_t Scale::codeOf(double value) const {
    if (high <= low) return 0;
    double share = std::clamp((value - low) / (high - low), 0.0, 1.0);
    return std::llround(share * (std::ldexp(1, bits) - 1));
}

double Scale::valueOf(uint64_t code) const {
    double steps = std::ldexp(1, bits) - 1;
    return code == steps ? high : low + (high - low) * code / steps;
}

uint64_t BitCoder::whole(uint64_t value, int bits) {
    if (source) {
        value = 0;
        for (int i = 0; i < bits; i++) value = value << 1 | source->at(read++);
        return value;
    }
    if (bits < 64 && value >> bits)
        throw std::out_of_range("the value " + std::to_string(static_cast<int64_t>(value)) +
                                " does not fit a field of " + std::to_string(bits) + " bits");
    for (int i = bits - 1; i >= 0; i--) written.push_back(value >> i & 1);
    return value;
}

int BitCoder::count(int value) {
    if (!source && value < 0) throw std::out_of_range("a count in a packet is negative");
    uint64_t shifted = static_cast<uint64_t>(value) + 1;
    int length = 0;
    while (flag(shifted >> (length + 1))) length++;
    uint64_t top = uint64_t{1} << length;
    return top + whole(shifted - top, length) - 1;
}

double BitCoder::scaled(double value, const Scale& scale) {
    return scale.valueOf(whole(scale.codeOf(value), scale.bits));
}

double BitCoder::exact(double value) {
    uint64_t raw;
    std::memcpy(&raw, &value, sizeof raw);
    raw = whole(raw, 64);
    std::memcpy(&value, &raw, sizeof raw);
    return value;
}

}  // namespace peco
