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

/*! The butterflies of `count` rows, which are cut into transforms of `block_len`. */
struct FftPass {
    const ComplexLanes* in;
    ComplexLanes* out;
    const gr_complex* factors; //!< the radix's own roots, then each butterfly's twiddle factors
    int size, count, block_len;
    const int* places; //!< only for the last pass, which also sorts
    int shift, kept;   //!< of its outputs: see LaneFft::forward_band()

    /*! Of output k of the last pass's butterfly i; `kept` or more if it is not wanted. */
    int place(int i, int k_times_spread) const
    {
        const int shifted = places[i] + k_times_spread + shift;
        return shifted < size ? shifted : shifted - size;
    }
};

template <bool inverse>
OTFS_LANEWISE ComplexLanes turned(const gr_complex& root, const ComplexLanes& x)
{
    const float re = root.real(), im = root.imag();
    return inverse ? ComplexLanes{re * x.re + im * x.im, re * x.im - im * x.re}
                   : ComplexLanes{re * x.re - im * x.im, re * x.im + im * x.re};
}

/*! Left to itself, GCC keeps a pointer for each row of a butterfly, and runs out of registers. */
template <class Row>
OTFS_LANEWISE Row* step_by(Row* rows, std::ptrdiff_t step)
{
    asm("" : "+r"(rows));
    return rows + step;
}

template <int radix, bool inverse>
OTFS_LANEWISE void butterfly(const ComplexLanes* in, std::ptrdiff_t step, const gr_complex* roots,
                             ComplexLanes (&x)[radix])
{
#pragma GCC unroll 8
    for (int k = 0; k < radix; ++k, in = step_by(in, step))
        x[k] = copied(*in);
    small_dft<radix, inverse>(x, roots);
}

template <int radix, bool inverse>
void fft_pass(const FftPass& given)
{
    vectorized([pass = given] {
        const int part = pass.block_len / radix, spread = pass.size / radix;
        gr_complex roots[radix];
        std::copy_n(pass.factors, radix, roots);
        for (int i = 0; pass.places && i * radix < pass.count; ++i) {
            ComplexLanes x[radix];
            butterfly<radix, inverse>(pass.in + i * radix, 1, roots, x);
#pragma GCC unroll 8
            for (int k = 0; k < radix; ++k) {
                if (const int place = pass.place(i, k * spread); place < pass.kept)
                    pass.out[place] = copied(x[k]);
            }
        }
        for (int first = 0; !pass.places && first < pass.count; first += pass.block_len) {
            for (std::ptrdiff_t i = 0; i < part; ++i) {
                ComplexLanes x[radix];
                butterfly<radix, inverse>(pass.in + first + i, part, roots, x);
                ComplexLanes* out = pass.out + first + i;
                const gr_complex* factors = pass.factors + (i + 1) * radix;
#pragma GCC unroll 8
                for (int k = 0; k < radix; ++k, out = step_by(out, part))
                    *out = k > 0 ? turned<inverse>(factors[k], x[k]) : copied(x[k]);
            }
        }
    });
}

/*! For a large prime, straight from the definition. */
template <bool inverse>
void slow_fft_pass(const FftPass& given, int radix)
{
    Buffer<ComplexLanes> kept(radix);
    vectorized([pass = given, radix, x = kept.data()] {
        const int part = pass.block_len / radix, spread = pass.size / radix;
        for (int index = 0; index * radix < pass.count; ++index) {
            const int i = index % part, first = (index - i) * radix + i;
            for (int r = 0; r < radix; ++r)
                x[r] = pass.in[first + r * part];
            for (int k = 0; k < radix; ++k) {
                ComplexLanes sum{};
                for (int r = 0, turn = 0; r < radix; ++r, turn += turn + k < radix ? k : k - radix)
                    sum += turned<inverse>(pass.factors[turn], x[r]);
                const int place = pass.places ? pass.place(index, k * spread) : first + k * part;
                if (place < pass.kept)
                    pass.out[place] = turned<inverse>(pass.factors[(i + 1) * radix + k], sum);
            }
        }
    });
}

template <bool inverse>
void any_fft_pass(const FftPass& pass, int radix)
{
    switch (radix) {
        // clang-format off
    case 2: return fft_pass<2, inverse>(pass);
    case 3: return fft_pass<3, inverse>(pass);
    case 4: return fft_pass<4, inverse>(pass);
    case 5: return fft_pass<5, inverse>(pass);
    case 7: return fft_pass<7, inverse>(pass);
    case 8: return fft_pass<8, inverse>(pass);
    default: return slow_fft_pass<inverse>(pass, radix);
        // clang-format on
    }
}

} // namespace

LaneFft::LaneFft(int size, FftScratch* shared)
    : d_size(size), d_places{0}, d_own(shared ? nullptr : std::make_unique<FftScratch>()),
      d_scratch(shared ? shared : d_own.get())
{
    d_scratch->work.resize(std::max<std::size_t>(d_scratch->work.size(), size + 4));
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
    if (d_radices.empty())
        d_radices.push_back(1);
    rest = size;
    for (const int radix : d_radices) {
        std::vector<gr_complex>& factors = d_factors.emplace_back();
        for (int i = -1; i < rest / radix; ++i) {
            for (int k = 0; k < radix; ++k)
                factors.emplace_back(
                    std::polar(1.0, -2 * pi * k * (i < 0 ? 1.0 / radix : double(i) / rest)));
        }
        rest /= radix;
    }
    for (std::size_t pass = 0; pass + 1 < d_radices.size(); ++pass) {
        std::vector<int> places;
        for (const int place : d_places) {
            for (int k = 0; k < d_radices[pass]; ++k)
                places.push_back(place + k * int(d_places.size()));
        }
        d_places.swap(places);
    }
}

ComplexLanes* LaneFft::output()
{
    d_scratch->output.resize(d_scratch->work.size());
    return d_scratch->output.data();
}

// Transforms the block at `first`, from this pass on. `in` is that block.
template <bool inverse>
void LaneFft::run(std::size_t pass, int first, int block_len, const ComplexLanes* in,
                  const Output& out)
{
    constexpr int cached_rows = 200; // 25 kB
    ComplexLanes* work = input() + first;
    const int count = block_len;
    for (; pass + 1 < d_radices.size(); in = work) {
        any_fft_pass<inverse>(
            {in, work, d_factors[pass].data(), d_size, count, block_len, nullptr, 0, d_size},
            d_radices[pass]);
        block_len /= d_radices[pass++];
        if (count > cached_rows) {
            for (int part = 0; part < count; part += block_len)
                run<inverse>(pass, first + part, block_len, work + part, out);
            return;
        }
    }
    any_fft_pass<inverse>({in, out.rows, d_factors[pass].data(), d_size, count, block_len,
                           &d_places[first / block_len], out.shift, out.kept},
                          block_len);
}

ComplexLanes* LaneFft::forward(const ComplexLanes* in, ComplexLanes* out)
{
    run<false>(0, 0, d_size, in, {out, 0, d_size});
    return out;
}

void LaneFft::forward_band(int rows, ComplexLanes* out)
{
    run<false>(0, 0, d_size, input(), {out, rows / 2, rows});
}

ComplexLanes* LaneFft::inverse(const ComplexLanes* in, ComplexLanes* out)
{
    run<true>(0, 0, d_size, in, {out, 0, d_size});
    return out;
}

} // namespace gr::otfs_window::kernel
