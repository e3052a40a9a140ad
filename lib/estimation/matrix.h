// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*! Row-major. */
template <class T>
struct MatrixView {
    T* data;
    int rows, columns, stride;

    T* row(int index) const { return data + std::size_t(index) * stride; }
    operator MatrixView<const T>() const { return {data, rows, columns, stride}; }
};

template <class T>
struct Matrix {
    Matrix() = default;
    Matrix(int row_count, int column_count)
        : rows(row_count), columns(column_count), values(std::size_t(rows) * columns)
    {
    }
    MatrixView<const T> view() const { return {values.data(), rows, columns, columns}; }
    MatrixView<const T> first_rows(int count) const
    {
        return {values.data(), count, columns, columns};
    }
    /*! The storage, as a smaller or equal matrix with no gaps. */
    MatrixView<T> shaped(int row_count, int column_count)
    {
        return {values.data(), row_count, column_count, column_count};
    }
    MatrixView<T> writable() { return shaped(rows, columns); }

    int rows = 0, columns = 0;
    Buffer<T> values;
};

using ComplexMatrix = Matrix<gr_complex>;

/*!
 * out = left · right, at the current SIMD level. Rows and columns of `left`, and columns of
 * `right`, beyond those needed are ignored. The products here are too small to repay a BLAS call,
 * and Eigen's instruction set is fixed when it is compiled.
 */
void multiply(MatrixView<const gr_complex> left, MatrixView<const gr_complex> right,
              MatrixView<gr_complex> out);
void multiply(MatrixView<const float> left, MatrixView<const gr_complex> right,
              MatrixView<gr_complex> out);

} // namespace gr::otfs_window::kernel
