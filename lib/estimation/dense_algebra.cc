// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/dense_algebra.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

// Eigen's column-major view of our row-major storage is the transpose.
Eigen::MatrixXcd to_eigen(const Dense& matrix)
{
    return Eigen::Map<const Eigen::MatrixXcd>(matrix.values.data(), matrix.columns, matrix.rows)
        .transpose();
}

Dense from_eigen(const Eigen::MatrixXcd& matrix)
{
    return tabulate(matrix.rows(), matrix.cols(), [&](int r, int c) { return matrix(r, c); });
}

template <class Solver>
EigenSystem falling(const Solver& solver, double relative_floor)
{
    const int last = solver.eigenvalues().size() - 1;
    EigenSystem system;
    for (int i = last; i >= 0; --i) {
        const double value = solver.eigenvalues()[i];
        if (relative_floor < 0 || value > relative_floor * solver.eigenvalues()[last])
            system.values.push_back(value);
    }
    system.vectors = tabulate(last + 1, system.values.size(),
                              [&](int r, int c) { return solver.eigenvectors()(r, last - c); });
    return system;
}

} // namespace

Dense identity(int size)
{
    return tabulate(size, size, [](int r, int c) { return double(r == c); });
}

Dense transposed(const Dense& matrix)
{
    return tabulate(matrix.columns, matrix.rows, [&](int r, int c) { return matrix(c, r); });
}

Dense adjoint(const Dense& matrix)
{
    return tabulate(matrix.columns, matrix.rows,
                    [&](int r, int c) { return std::conj(matrix(c, r)); });
}

Dense operator+(const Dense& a, const Dense& b)
{
    return tabulate(a.rows, a.columns, [&](int r, int c) { return a(r, c) + b(r, c); });
}

Dense operator*(double factor, const Dense& matrix)
{
    return tabulate(matrix.rows, matrix.columns,
                    [&](int r, int c) { return factor * matrix(r, c); });
}

Dense operator*(const Dense& a, const Dense& b) { return from_eigen(to_eigen(a) * to_eigen(b)); }

double power(const Dense& matrix)
{
    double sum = 0;
    for (const auto& value : matrix.values)
        sum += std::norm(value);
    return sum;
}

Dense solve_positive(const Dense& a, const Dense& b)
{
    return from_eigen(to_eigen(a).llt().solve(to_eigen(b)));
}

EigenSystem hermitian_eigen(const Dense& matrix, double relative_floor)
{
    // Householder steps on real numbers stay real, so a real matrix gets real vectors.
    return falling(Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd>(to_eigen(matrix)),
                   relative_floor);
}

EigenSystem symmetric_eigen(const Dense& matrix)
{
    return falling(Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(to_eigen(matrix).real()), -1);
}

ComplexMatrix to_single(const Dense& matrix)
{
    ComplexMatrix result(matrix.rows, matrix.columns);
    std::transform(matrix.values.begin(), matrix.values.end(), result.values.begin(),
                   [](std::complex<double> value) { return gr_complex(value); });
    return result;
}

Matrix<float> real_part(const Dense& matrix)
{
    Matrix<float> result(matrix.rows, matrix.columns);
    std::transform(matrix.values.begin(), matrix.values.end(), result.values.begin(),
                   [](std::complex<double> value) { return float(value.real()); });
    return result;
}

} // namespace gr::otfs_window::kernel
