// SPDX-License-Identifier: GPL-3.0-or-later
#include "tiles/lane_fft.h"

#include "support/require.h"

namespace gr::otfs_window::kernel
{
namespace
{

/*! Times −j, or j for the inverse. */
template <bool inverse>
OTFS_LANEWISE ComplexLanes quarter_turn(const ComplexLanes& x)
{
    return inverse ? ComplexLanes{-x.im, x.re} : ComplexLanes{x.im, -x.re};
}

template <bool inverse>
OTFS_LANEWISE void dft4(ComplexLanes& a, ComplexLanes& b, ComplexLanes& c, ComplexLanes& d)
{
    const ComplexLanes sum = a + c, difference = a - c;
    const ComplexLanes odd_sum = b + d, odd_difference = quarter_turn<inverse>(b - d);
    a = sum + odd_sum;
    b = difference + odd_difference;
    c = sum - odd_sum;
    d = difference - odd_difference;
}

/*! In place. `roots` are exp(−j2πk / radix). */
template <int radix, bool inverse>
OTFS_LANEWISE void small_dft(ComplexLanes* x, const gr_complex* roots)
{
    if constexpr (radix == 2) {
        const ComplexLanes difference = x[0] - x[1];
        x[0] += x[1];
        x[1] = difference;
    } else if constexpr (radix == 4) {
        dft4<inverse>(x[0], x[1], x[2], x[3]);
    } else if constexpr (radix == 8) {
        constexpr float half_root = 0.707106781f;
        dft4<inverse>(x[0], x[2], x[4], x[6]);
        dft4<inverse>(x[1], x[3], x[5], x[7]);
        const ComplexLanes even[4] = {x[0], x[2], x[4], x[6]};
        const ComplexLanes odd[4] = {x[1], half_root * (x[3] + quarter_turn<inverse>(x[3])),
                                     quarter_turn<inverse>(x[5]),
                                     half_root * (quarter_turn<inverse>(x[7]) - x[7])};
#pragma GCC unroll 4
        for (int k = 0; k < 4; ++k) {
            x[k] = even[k] + odd[k];
            x[k + 4] = even[k] - odd[k];
        }
    } else {
        constexpr int pairs = radix / 2;
        ComplexLanes sums[pairs], differences[pairs];
        const ComplexLanes first = x[0];
#pragma GCC unroll 4
        for (int i = 0; i < pairs; ++i) {
            sums[i] = x[1 + i] + x[radix - 1 - i];
            differences[i] = quarter_turn<inverse>(x[1 + i] - x[radix - 1 - i]);
            x[0] += sums[i];
        }
#pragma GCC unroll 4
        for (int k = 1; k <= pairs; ++k) {
            ComplexLanes even = first, odd{};
#pragma GCC unroll 4
            for (int i = 0; i < pairs; ++i) {
                even += roots[k * (i + 1) % radix].real() * sums[i];
                odd -= roots[k * (i + 1) % radix].imag() * differences[i];
            }
            x[k] = even + odd;
            x[radix - k] = even - odd;
        }
    }
}

struct FftPass {
    const ComplexLanes* in;
    ComplexLanes* out;
    const gr_complex* roots;
    int size, stride; //!< the product of the radices before this one
};

template <bool inverse>
OTFS_LANEWISE gr_complex oriented(gr_complex root)
{
    return inverse ? std::conj(root) : root;
}

template <int radix, bool inverse>
void fft_pass(const FftPass& given)
{
    vectorized([pass = given] {
        const int part = pass.size / radix;
        gr_complex roots[radix];
        for (int k = 0; k < radix; ++k)
            roots[k] = pass.roots[k * part];
        for (int first = 0; first < part; first += pass.stride) {
            for (int q = 0; q < pass.stride; ++q) {
                ComplexLanes x[radix];
#pragma GCC unroll 8
                for (int k = 0; k < radix; ++k)
                    x[k] = pass.in[first + q + k * part];
                small_dft<radix, inverse>(x, roots);
                ComplexLanes* out = pass.out + radix * first + q;
                out[0] = x[0];
#pragma GCC unroll 8
                for (int k = 1; k < radix; ++k)
                    out[k * pass.stride] =
                        first == 0 ? x[k] : oriented<inverse>(pass.roots[k * first]) * x[k];
            }
        }
    });
}

/*! For a large prime, straight from the definition. */
template <bool inverse>
void slow_fft_pass(const FftPass& given, int radix)
{
    vectorized([pass = given, radix] {
        const int part = pass.size / radix;
        for (int i = 0; i < part; ++i) {
            const int q = i % pass.stride, first = i - q;
            for (int k = 0; k < radix; ++k) {
                ComplexLanes sum{};
                for (int r = 0; r < radix; ++r)
                    sum +=
                        oriented<inverse>(pass.roots[k * r % radix * part]) * pass.in[i + r * part];
                pass.out[radix * first + q + k * pass.stride] =
                    oriented<inverse>(pass.roots[k * first]) * sum;
            }
        }
    });
}

} // namespace

LaneFft::LaneFft(int size) : d_size(size), d_roots(size), d_first(size + 4), d_second(size + 4)
{
    int rest = size;
    const auto take = [&](int radix) {
        // A last pass of radix 2 would cost as much memory traffic as one of 4.
        for (; rest % radix == 0 && !(radix == 8 && rest % 16 == 0 && rest % 32 != 0);
             rest /= radix)
            d_radices.push_back(radix);
    };
    for (const int radix : {8, 4})
        take(radix);
    for (int radix = 2; rest > 1; ++radix)
        take(radix);
    for (int k = 0; k < size; ++k)
        d_roots[k] = std::polar(1.0, -2 * pi * k / size);
}

template <bool inverse>
ComplexLanes* LaneFft::run()
{
    ComplexLanes *in = d_first.data(), *out = d_second.data();
    int stride = 1;
    for (const int radix : d_radices) {
        const FftPass pass{in, out, d_roots.data(), d_size, stride};
        switch (radix) {
            // clang-format off
        case 2: fft_pass<2, inverse>(pass); break;
        case 3: fft_pass<3, inverse>(pass); break;
        case 4: fft_pass<4, inverse>(pass); break;
        case 5: fft_pass<5, inverse>(pass); break;
        case 7: fft_pass<7, inverse>(pass); break;
        case 8: fft_pass<8, inverse>(pass); break;
        default: slow_fft_pass<inverse>(pass, radix);
            // clang-format on
        }
        stride *= radix;
        std::swap(in, out);
    }
    return in;
}

template ComplexLanes* LaneFft::run<false>();
template ComplexLanes* LaneFft::run<true>();

} // namespace gr::otfs_window::kernel
