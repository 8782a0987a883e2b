#pragma once

#include <cstdint>
#include <vector>

namespace peco {

using Bits = std::vector<bool>;

// The number of bits that tell `values` things apart.
int bitsFor(double values);

// Evenly spaced values from `low` to `high`, each named by a code of `bits` bits.
struct Scale {
    double low = 0;
    double high = 0;
    int bits = 0;

    // The nearest value's code. A value beyond either end gets that end's.
    uint64_t codeOf(double value) const;
    double valueOf(uint64_t code) const;
    double nearest(double value) const { return valueOf(codeOf(value)); }
};

// Packs fields into bits, or unpacks them. One function describes a layout for both directions:
// each call takes the sender's value, which is ignored while unpacking, and gives the receiver's.
// A value that does not fit, and reading past the end, throw std::out_of_range.
class BitCoder {
  public:
    BitCoder() = default;                                   // packs
    explicit BitCoder(const Bits& bits) : source(&bits) {}  // unpacks

    uint64_t whole(uint64_t value, int bits);
    bool flag(bool value) { return whole(value, 1); }
    // Any number from 0, in an exponential Golomb code: 1 bit for 0, 3 up to 2, 5 up to 6.
    int count(int value);
    double scaled(double value, const Scale& scale);
    double exact(double value);  // 64 bits

    // A set's or a map's size, and then each entry as `code` describes it.
    template <typename Entries, typename Code>
    Entries each(const Entries& entries, Code code) {
        Entries result;
        auto next = entries.begin();
        for (int left = count(entries.size()); left > 0; left--)
            result.insert(result.end(), code(source ? typename Entries::value_type{} : *next++));
        return result;
    }

    const Bits& packed() const { return written; }

  private:
    const Bits* source = nullptr;
    std::size_t read = 0;
    Bits written;
};

}  // namespace peco
