#include "fe/linear/blas.hpp"

#include <cblas.h>

#include <algorithm>

// NOLINTNEXTLINE(readability-identifier-naming): LAPACK's, which OpenBLAS holds
extern "C" void dpotrf_(const char* half, const blasint* size, double* matrix,
                        const blasint* stride, blasint* status, std::size_t half_length);

namespace fluxlink::fe::blas {
namespace {

blasint count(Eigen::Index size) {
  return static_cast<blasint>(size);
}

template <class Matrix>
blasint stride(const Matrix& matrix) {
  return count(std::max<Eigen::Index>({1, matrix.rows(), matrix.outerStride()}));
}

CBLAS_TRANSPOSE as(Take take) {
  return take == Take::plain ? CblasNoTrans : CblasTrans;
}

}  // namespace

void multiply(double factor, const Input& a, Take take_a, const Input& b, Take take_b, double keep,
              Output sum) {
  cblas_dgemm(CblasColMajor, as(take_a), as(take_b), count(sum.rows()), count(sum.cols()),
              count(take_a == Take::plain ? a.cols() : a.rows()), factor, a.data(), stride(a),
              b.data(), stride(b), keep, sum.data(), stride(sum));
}

void add_square(const Input& a, double keep, Output sum) {
  cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, count(a.cols()), count(a.rows()), 1, a.data(),
              stride(a), keep, sum.data(), stride(sum));
}

void solve_triangular(const Input& lower, Take take, Output x) {
  if (x.cols() == 1) {
    cblas_dtrsv(CblasColMajor, CblasLower, as(take), CblasNonUnit, count(x.rows()), lower.data(),
                stride(lower), x.data(), 1);
    return;
  }
  cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, as(take), CblasNonUnit, count(x.rows()),
              count(x.cols()), 1, lower.data(), stride(lower), x.data(), stride(x));
}

bool factorize(Output symmetric) {
  const blasint size = count(symmetric.rows());
  const blasint leading = stride(symmetric);
  blasint status = 0;
  dpotrf_("L", &size, symmetric.data(), &leading, &status, 1);
  return status == 0;
}

}  // namespace fluxlink::fe::blas
