// modblas: exact linear algebra modulo a prime p, and over Q.
//
//   modblas_gemm and its kin     on your buffers of doubles, for p below 2^52
//   modblas_gemm_u64 and so on   on your buffers of uint64_t, for p below 2^64
//   modblas_gemm_bits and so on  on your packed rows of bits, for p = 2
//   modblas_matrix_*             on matrices that the library holds: any ring, dense or sparse
//
// In buffers, entries are integers in [0, p). Orders, options and leading dimensions follow CBLAS,
// and the constants have CBLAS's values. Scalars may have either sign. A function that fails
// returns a status other than MODBLAS_OK, changes no matrix, and leaves a message for
// modblas_last_error(). Any function may be called from many threads at once.
//
// Each pointer must be valid for the shape that it is passed with, and no other thread may use an
// output, or write an input, during the call. A matrix with no entries may be NULL.

#ifndef MODBLAS_H
#define MODBLAS_H

// Generated from src/ by `make header`.

#include <stddef.h>
#include <stdint.h>

// Success.
#define MODBLAS_OK 0

// A null pointer, an unknown option, a short leading dimension, or an output that overlaps.
#define MODBLAS_BAD_ARGUMENT 1

// The modulus is not a prime, or is too large for this function.
#define MODBLAS_BAD_MODULUS 2

// An entry of a buffer is not an integer in [0, p), a text is no matrix, or the ring lacks the
// operation.
#define MODBLAS_BAD_ENTRY 3

// The matrix has no inverse.
#define MODBLAS_SINGULAR 4

// The system has no solution.
#define MODBLAS_INCONSISTENT 5

// The output has too little room.
#define MODBLAS_NO_ROOM 6

// Memory ran out.
#define MODBLAS_OUT_OF_MEMORY 7

// Anything else, such as a MODBLAS_KERNEL that this CPU lacks. Later releases may add statuses.
#define MODBLAS_FAILED 8

// `order`: entry (i, j) is at `i * ld + j`.
#define MODBLAS_ROW_MAJOR 101

// `order`: entry (i, j) is at `i + j * ld`.
#define MODBLAS_COL_MAJOR 102

// `trans`: op(A) is A.
#define MODBLAS_NO_TRANS 111

// `trans`: op(A) is the transpose of A.
#define MODBLAS_TRANS 112

// `triangle`: read the upper triangle of A as it is stored.
#define MODBLAS_UPPER 121

// `triangle`: read the lower triangle of A as it is stored.
#define MODBLAS_LOWER 122

// `diagonal`: read it.
#define MODBLAS_NON_UNIT 131

// `diagonal`: take it to be all ones.
#define MODBLAS_UNIT 132

// `side`: on the left.
#define MODBLAS_LEFT 141

// `side`: on the right.
#define MODBLAS_RIGHT 142

// `flags`: check the answer independently. A wrong one gives MODBLAS_FAILED.
#define MODBLAS_VERIFY 1

// `flags`: eliminate by PLUQ of the whole matrix. With no method given, one is chosen.
#define MODBLAS_DENSE 2

// `flags`: use sparse elimination.
#define MODBLAS_SPARSE 4

// `flags`: use block Wiedemann, which has no fill.
#define MODBLAS_WIEDEMANN 8

// Work on matrices no larger than this never forks, so it can run on the caller's thread.
#define LARGEST_SERIAL_SIDE 100

// A matrix that the library owns, over any ring, dense or sparse. It never changes, so threads may
// share it. A `ring` is "Q", a modulus such as "26" or "2^64-59", or a field such as "GF(3^5)" or
// "GF(256, x^8+x^4+x^3+x+1)", whose elements have their coefficients as digits. Each function that gives a
// matrix sets `*out` only on success, and the caller frees it with modblas_matrix_free.
typedef struct modblas_matrix modblas_matrix;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The message of this thread's last failed call, or "". It lasts until the thread's next failure.
const char *modblas_last_error(void);

// What this thread's last call that took `flags` or read text had to add, such as a warning or how
// sure its check is, one remark on each line. It lasts until the thread's next such call.
const char *modblas_last_remarks(void);

// The library's version, such as "0.2.0".
const char *modblas_version(void);

// Sets the number of threads that each later call uses. 0, the default, means one for each core.
void modblas_set_threads(size_t threads);

// The number of threads that each call uses.
size_t modblas_get_threads(void);

// C = alpha op(A) op(B) + beta C, where op(A) is m x k and op(B) is k x n.
// With beta = 0, C need not be initialised.
int modblas_gemm(uint64_t p, int order, int trans_a, int trans_b, size_t m, size_t n, size_t k, int64_t alpha, const double *a, size_t lda, const double *b, size_t ldb, int64_t beta, double *c, size_t ldc);

// y = alpha op(A) x + beta y, where A is stored as m x n. A negative increment runs backwards.
// With beta = 0, y need not be initialised.
int modblas_gemv(uint64_t p, int order, int trans, size_t m, size_t n, int64_t alpha, const double *a, size_t lda, const double *x, ptrdiff_t incx, int64_t beta, double *y, ptrdiff_t incy);

// Solves op(A) X = alpha B, or X op(A) = alpha B on the right, and overwrites the m x n matrix B
// with X. Only the named triangle of A is read, and with MODBLAS_UNIT not its diagonal.
int modblas_trsm(uint64_t p, int order, int side, int triangle, int trans, int diagonal, size_t m, size_t n, int64_t alpha, const double *a, size_t lda, double *b, size_t ldb);

// Factors the m x n matrix A as P L U Q, and gives its rank r. A is overwritten with L, less its
// unit diagonal, in the first r columns, U in the first r rows, and zeros elsewhere. Entry (i, j)
// of L U was entry (`row_order[i]`, `col_order[j]`) of A; these arrays have m and n entries, and
// their first r are the rank profiles.
int modblas_pluq(uint64_t p, int order, size_t m, size_t n, double *a, size_t lda, size_t *rank, size_t *row_order, size_t *col_order);

// The rank of the m x n matrix A.
int modblas_rank(uint64_t p, int order, size_t m, size_t n, const double *a, size_t lda, size_t *rank);

// The determinant of the n x n matrix A.
int modblas_det(uint64_t p, int order, size_t n, const double *a, size_t lda, double *det);

// Solves A X = B, where A is m x n of any rank, B is m x k and X is n x k. If there are many
// solutions, the free unknowns are 0. If there is none, the status is MODBLAS_INCONSISTENT.
int modblas_solve(uint64_t p, int order, size_t m, size_t n, size_t k, const double *a, size_t lda, const double *b, size_t ldb, double *x, size_t ldx);

// X = the inverse of the n x n matrix A. If there is none, the status is MODBLAS_SINGULAR.
int modblas_inverse(uint64_t p, int order, size_t n, const double *a, size_t lda, double *x, size_t ldx);

// A basis of the x with A x = 0 (MODBLAS_RIGHT) or x A = 0 (MODBLAS_LEFT), for an m x n matrix A.
// The vectors go to the first `dimension` rows of `basis`, which has `capacity` rows and n (or m)
// columns. If that is too few, the status is MODBLAS_NO_ROOM and only `dimension` is set.
int modblas_nullspace(uint64_t p, int order, int side, size_t m, size_t n, const double *a, size_t lda, double *basis, size_t ldbasis, size_t capacity, size_t *dimension);

// Overwrites the m x n matrix A with its reduced row echelon form, and gives its rank.
int modblas_rref(uint64_t p, int order, size_t m, size_t n, double *a, size_t lda, size_t *rank);

// X = the n x n matrix A to any power. A negative one needs the inverse.
int modblas_pow(uint64_t p, int order, size_t n, const double *a, size_t lda, int64_t exponent, double *x, size_t ldx);

// The n + 1 coefficients of det(x I - A) for an n x n matrix A, from the constant term up.
int modblas_charpoly(uint64_t p, int order, size_t n, const double *a, size_t lda, double *coefficients);

// The minimal polynomial of the n x n matrix A, from the constant term up, and its degree. It is
// padded with zeros to n + 1 coefficients.
int modblas_minpoly(uint64_t p, int order, size_t n, const double *a, size_t lda, double *coefficients, size_t *degree);

// As modblas_gemm, for any prime below 2^64.
int modblas_gemm_u64(uint64_t p, int order, int trans_a, int trans_b, size_t m, size_t n, size_t k, int64_t alpha, const uint64_t *a, size_t lda, const uint64_t *b, size_t ldb, int64_t beta, uint64_t *c, size_t ldc);

// As modblas_gemv, for any prime below 2^64.
int modblas_gemv_u64(uint64_t p, int order, int trans, size_t m, size_t n, int64_t alpha, const uint64_t *a, size_t lda, const uint64_t *x, ptrdiff_t incx, int64_t beta, uint64_t *y, ptrdiff_t incy);

// As modblas_trsm, for any prime below 2^64.
int modblas_trsm_u64(uint64_t p, int order, int side, int triangle, int trans, int diagonal, size_t m, size_t n, int64_t alpha, const uint64_t *a, size_t lda, uint64_t *b, size_t ldb);

// As modblas_pluq, for any prime below 2^64.
int modblas_pluq_u64(uint64_t p, int order, size_t m, size_t n, uint64_t *a, size_t lda, size_t *rank, size_t *row_order, size_t *col_order);

// As modblas_rank, for any prime below 2^64.
int modblas_rank_u64(uint64_t p, int order, size_t m, size_t n, const uint64_t *a, size_t lda, size_t *rank);

// As modblas_det, for any prime below 2^64.
int modblas_det_u64(uint64_t p, int order, size_t n, const uint64_t *a, size_t lda, uint64_t *det);

// As modblas_solve, for any prime below 2^64.
int modblas_solve_u64(uint64_t p, int order, size_t m, size_t n, size_t k, const uint64_t *a, size_t lda, const uint64_t *b, size_t ldb, uint64_t *x, size_t ldx);

// As modblas_inverse, for any prime below 2^64.
int modblas_inverse_u64(uint64_t p, int order, size_t n, const uint64_t *a, size_t lda, uint64_t *x, size_t ldx);

// As modblas_nullspace, for any prime below 2^64.
int modblas_nullspace_u64(uint64_t p, int order, int side, size_t m, size_t n, const uint64_t *a, size_t lda, uint64_t *basis, size_t ldbasis, size_t capacity, size_t *dimension);

// As modblas_rref, for any prime below 2^64.
int modblas_rref_u64(uint64_t p, int order, size_t m, size_t n, uint64_t *a, size_t lda, size_t *rank);

// As modblas_pow, for any prime below 2^64.
int modblas_pow_u64(uint64_t p, int order, size_t n, const uint64_t *a, size_t lda, int64_t exponent, uint64_t *x, size_t ldx);

// As modblas_charpoly, for any prime below 2^64.
int modblas_charpoly_u64(uint64_t p, int order, size_t n, const uint64_t *a, size_t lda, uint64_t *coefficients);

// As modblas_minpoly, for any prime below 2^64.
int modblas_minpoly_u64(uint64_t p, int order, size_t n, const uint64_t *a, size_t lda, uint64_t *coefficients, size_t *degree);

// As modblas_gemm, modulo 2 on packed bits. Entry j of a stored line is bit j % 64 of its word
// j / 64, as in M4RI, and leading dimensions count words. The bits that pad a line never change, and
// all must be initialised. A determinant or a coefficient takes a word of its own.
int modblas_gemm_bits(int order, int trans_a, int trans_b, size_t m, size_t n, size_t k, int64_t alpha, const uint64_t *a, size_t lda, const uint64_t *b, size_t ldb, int64_t beta, uint64_t *c, size_t ldc);

// As modblas_trsm, modulo 2.
int modblas_trsm_bits(int order, int side, int triangle, int trans, int diagonal, size_t m, size_t n, int64_t alpha, const uint64_t *a, size_t lda, uint64_t *b, size_t ldb);

// As modblas_pluq, modulo 2.
int modblas_pluq_bits(int order, size_t m, size_t n, uint64_t *a, size_t lda, size_t *rank, size_t *row_order, size_t *col_order);

// As modblas_rank, modulo 2.
int modblas_rank_bits(int order, size_t m, size_t n, const uint64_t *a, size_t lda, size_t *rank);

// As modblas_det, modulo 2.
int modblas_det_bits(int order, size_t n, const uint64_t *a, size_t lda, uint64_t *det);

// As modblas_solve, modulo 2.
int modblas_solve_bits(int order, size_t m, size_t n, size_t k, const uint64_t *a, size_t lda, const uint64_t *b, size_t ldb, uint64_t *x, size_t ldx);

// As modblas_inverse, modulo 2.
int modblas_inverse_bits(int order, size_t n, const uint64_t *a, size_t lda, uint64_t *x, size_t ldx);

// As modblas_nullspace, modulo 2.
int modblas_nullspace_bits(int order, int side, size_t m, size_t n, const uint64_t *a, size_t lda, uint64_t *basis, size_t ldbasis, size_t capacity, size_t *dimension);

// As modblas_rref, modulo 2.
int modblas_rref_bits(int order, size_t m, size_t n, uint64_t *a, size_t lda, size_t *rank);

// As modblas_pow, modulo 2.
int modblas_pow_bits(int order, size_t n, const uint64_t *a, size_t lda, int64_t exponent, uint64_t *x, size_t ldx);

// As modblas_charpoly, modulo 2.
int modblas_charpoly_bits(int order, size_t n, const uint64_t *a, size_t lda, uint64_t *coefficients);

// As modblas_minpoly, modulo 2.
int modblas_minpoly_bits(int order, size_t n, const uint64_t *a, size_t lda, uint64_t *coefficients, size_t *degree);

// The Howell form, which is the echelon form modulo any number. It has no zero rows.
int modblas_matrix_howell(const struct modblas_matrix *a, int flags, struct modblas_matrix **out);

// The Hermite form H = U A of a matrix of integers over "Q". `u` may be NULL, which is faster.
int modblas_matrix_hermite(const struct modblas_matrix *a, int flags, struct modblas_matrix **h, struct modblas_matrix **u);

// The Smith form S = U A V of a matrix of integers over "Q". `u` and `v` may be NULL, which is
// faster if both are.
int modblas_matrix_smith(const struct modblas_matrix *a, int flags, struct modblas_matrix **s, struct modblas_matrix **u, struct modblas_matrix **v);

// As modblas_matrix_solve over "Q", for an X of integers.
int modblas_matrix_solve_integer(int side, const struct modblas_matrix *a, const struct modblas_matrix *b, int flags, struct modblas_matrix **out);

// As modblas_matrix_nullspace over "Q", for a basis of all integer solutions, in Hermite form.
int modblas_matrix_integer_nullspace(int side, const struct modblas_matrix *a, int flags, struct modblas_matrix **out);

// The dense m x n matrix of these integers, which are reduced.
int modblas_matrix_from_i64(const char *ring, int order, size_t m, size_t n, const int64_t *a, size_t lda, struct modblas_matrix **out);

// As modblas_matrix_from_i64, for entries without a sign.
int modblas_matrix_from_u64(const char *ring, int order, size_t m, size_t n, const uint64_t *a, size_t lda, struct modblas_matrix **out);

// The sparse m x n matrix with `values[k]` in row `rows[k]` and column `cols[k]`, for k below
// `count`. Indices count from 0, in any order, and values that share a place are summed.
int modblas_matrix_from_triplets(const char *ring, size_t m, size_t n, size_t count, const size_t *rows, const size_t *cols, const int64_t *values, struct modblas_matrix **out);

// The matrix that a text holds, in any format of the command line, with entries of any size.
int modblas_matrix_from_text(const char *ring, const char *text, struct modblas_matrix **out);

// Frees a matrix. NULL is allowed.
void modblas_matrix_free(struct modblas_matrix *a);

// The numbers of rows and columns.
int modblas_matrix_shape(const struct modblas_matrix *a, size_t *m, size_t *n);

// Copies the residues to X, which has A's shape. Entries over Q are read as text instead.
int modblas_matrix_to_u64(const struct modblas_matrix *a, int order, uint64_t *x, size_t ldx);

// The matrix as text, in a `format` of the command line such as "text", "json" or "mtx". The
// caller frees it with modblas_text_free.
int modblas_matrix_to_text(const struct modblas_matrix *a, const char *format, char **text);

// Frees a text. NULL is allowed.
void modblas_text_free(char *text);

// The product A B. Here and below, `flags` is 0, or MODBLAS_VERIFY, a method, or both with `|`.
int modblas_matrix_mul(const struct modblas_matrix *a, const struct modblas_matrix *b, int flags, struct modblas_matrix **out);

// A to a power of any size, such as "-3" or "10^30".
int modblas_matrix_pow(const struct modblas_matrix *a, const char *exponent, int flags, struct modblas_matrix **out);

// The rank.
int modblas_matrix_rank(const struct modblas_matrix *a, int flags, size_t *rank);

// The determinant, as a 1 x 1 matrix.
int modblas_matrix_det(const struct modblas_matrix *a, int flags, struct modblas_matrix **out);

// An X with A X = B (A on MODBLAS_LEFT) or X A = B (MODBLAS_RIGHT). Free unknowns are 0, unless a
// remark says otherwise. If there is none, the status is MODBLAS_INCONSISTENT.
int modblas_matrix_solve(int side, const struct modblas_matrix *a, const struct modblas_matrix *b, int flags, struct modblas_matrix **out);

// As modblas_matrix_solve, for one triangle of A.
int modblas_matrix_trsm(int side, int triangle, int diagonal, const struct modblas_matrix *a, const struct modblas_matrix *b, int flags, struct modblas_matrix **out);

// The factors of an m x n matrix of rank r: L is m x r and U is r x n. The orders are those of
// modblas_pluq.
int modblas_matrix_pluq(const struct modblas_matrix *a, int flags, struct modblas_matrix **l, struct modblas_matrix **u, size_t *row_order, size_t *col_order);

// A basis of the x with A x = 0 (x on MODBLAS_RIGHT) or x A = 0 (MODBLAS_LEFT), one in each row.
int modblas_matrix_nullspace(int side, const struct modblas_matrix *a, int flags, struct modblas_matrix **out);

// Only `count` independent vectors of that nullspace, or all if they are fewer.
int modblas_matrix_null_vectors(int side, const struct modblas_matrix *a, size_t count, int flags, struct modblas_matrix **out);

// The inverse. If there is none, the status is MODBLAS_SINGULAR.
int modblas_matrix_inverse(const struct modblas_matrix *a, int flags, struct modblas_matrix **out);

// The reduced row echelon form.
int modblas_matrix_rref(const struct modblas_matrix *a, int flags, struct modblas_matrix **out);

// The coefficients of det(x I - A) as one row, from the constant term up.
int modblas_matrix_charpoly(const struct modblas_matrix *a, int flags, struct modblas_matrix **out);

// The coefficients of the minimal polynomial as one row, from the constant term up.
int modblas_matrix_minpoly(const struct modblas_matrix *a, int flags, struct modblas_matrix **out);

#ifdef __cplusplus
} // extern "C"
#endif // __cplusplus

#endif /* MODBLAS_H */
