// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <new>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace gr::otfs_window
{

/*! A view of contiguous values that the caller owns: the part of C++20's std::span we need. */
template <class T>
class Span
{
public:
    constexpr Span() = default;
    constexpr Span(T* data, std::size_t size) : d_data(data), d_size(size) {}
    template <class Range,
              class Element = std::remove_pointer_t<decltype(std::declval<Range&>().data())>,
              class = std::enable_if_t<std::is_convertible_v<Element (*)[], T (*)[]>>>
    // NOLINTNEXTLINE(bugprone-forwarding-reference-overload): copies a Span just as well
    constexpr Span(Range&& range) : d_data(range.data()), d_size(range.size())
    {
    }

    constexpr T* data() const { return d_data; }
    constexpr std::size_t size() const { return d_size; }
    constexpr bool empty() const { return d_size == 0; }
    constexpr T* begin() const { return d_data; }
    constexpr T* end() const { return d_data + d_size; }
    constexpr T& operator[](std::size_t index) const { return d_data[index]; }
    constexpr Span first(std::size_t count) const { return {d_data, count}; }
    constexpr Span subspan(std::size_t offset) const { return {d_data + offset, d_size - offset}; }
    constexpr Span subspan(std::size_t offset, std::size_t count) const
    {
        return {d_data + offset, count};
    }

private:
    T* d_data = nullptr;
    std::size_t d_size = 0;
};

using Samples = Span<gr_complex>;
using ConstSamples = Span<const gr_complex>;

template <class T>
struct CacheLineAllocator {
    using value_type = T;
    static constexpr std::align_val_t alignment{64};
    CacheLineAllocator() = default;
    template <class U>
    CacheLineAllocator(const CacheLineAllocator<U>&)
    {
    }
    T* allocate(std::size_t count)
    {
        return static_cast<T*>(::operator new(count * sizeof(T), alignment));
    }
    void deallocate(T* values, std::size_t) { ::operator delete(values, alignment); }
    bool operator==(const CacheLineAllocator&) const { return true; }
    bool operator!=(const CacheLineAllocator&) const { return false; }
};

/*! A vector aligned for the widest SIMD registers. */
template <class T>
using Buffer = std::vector<T, CacheLineAllocator<T>>;

/*! Specialise with `what` and `names` to give an enumeration the spellings that users type. */
template <class Enum>
struct EnumNames;

template <class Enum>
std::string name_of(Enum value)
{
    return EnumNames<Enum>::names.at(static_cast<std::size_t>(value));
}

/*! \throws std::invalid_argument listing the valid names. */
template <class Enum>
Enum from_name(std::string_view name)
{
    std::string valid;
    for (std::size_t i = 0; i < EnumNames<Enum>::names.size(); ++i) {
        if (name == EnumNames<Enum>::names[i])
            return static_cast<Enum>(i);
        valid += (i ? ", " : "") + std::string(EnumNames<Enum>::names[i]);
    }
    throw std::invalid_argument(std::string(EnumNames<Enum>::what) + " must be one of " + valid +
                                "; got '" + std::string(name) + "'");
}

/*! After BPSK come the square constellations, each with two more bits than the one before. */
enum class Modulation { bpsk, qpsk, qam16, qam64, qam256 };
template <>
struct EnumNames<Modulation> {
    static constexpr auto what = "modulation";
    static constexpr std::array names{"bpsk", "qpsk", "16qam", "64qam", "256qam"};
};

constexpr int bits_per_symbol(Modulation modulation)
{
    return modulation == Modulation::bpsk ? 1 : 2 * static_cast<int>(modulation);
}

constexpr int largest_bits_per_symbol =
    bits_per_symbol(static_cast<Modulation>(EnumNames<Modulation>::names.size() - 1));

enum class CodeRate { none, r1_2, r2_3, r3_4, r5_6 };
template <>
struct EnumNames<CodeRate> {
    static constexpr auto what = "code_rate";
    static constexpr std::array names{"none", "1/2", "2/3", "3/4", "5/6"};
};

} // namespace gr::otfs_window
