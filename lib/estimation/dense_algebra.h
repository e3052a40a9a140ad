// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/matrix.h"

/*! \file Double-precision algebra for set-up. It confines Eigen, which is slow to compile. */
namespace gr::otfs_window::kernel
{

struct Dense : Matrix<std::complex<double>> {
    using Matrix::Matrix;
    std::complex<double>& operator()(int row, int column)
    {
        return values[std::size_t(row) * columns + column];
    }
    std::complex<double> operator()(int row, int column) const
    {
        return values[std::size_t(row) * columns + column];
    }
};

template <class Entry>
Dense tabulate(int rows, int columns, Entry entry)
{
    Dense result(rows, columns);
    for (int row = 0; row < rows; ++row) {
        for (int column = 0; column < columns; ++column)
            result(row, column) = entry(row, column);
    }
    return result;
}

Dense identity(int size);
Dense transposed(const Dense& matrix);
Dense adjoint(const Dense& matrix);
Dense operator+(const Dense& a, const Dense& b);
Dense operator*(double factor, const Dense& matrix);
Dense operator*(const Dense& a, const Dense& b);
/*! Σ |entry|² */
double power(const Dense& matrix);
/*! a⁻¹ · b, for a Hermitian and positive definite. */
Dense solve_positive(const Dense& a, const Dense& b);

struct EigenSystem {
    std::vector<double> values; //!< falling
    Dense vectors;              //!< in columns; real if the matrix was
};
/*! Drops the eigenvalues below `relative_floor` times the largest; a negative floor keeps all. */
EigenSystem hermitian_eigen(const Dense& matrix, double relative_floor);
/*! All of them, for a real matrix, at a third of the cost. */
EigenSystem symmetric_eigen(const Dense& matrix);

ComplexMatrix to_single(const Dense& matrix);
Matrix<float> real_part(const Dense& matrix);

} // namespace gr::otfs_window::kernel
