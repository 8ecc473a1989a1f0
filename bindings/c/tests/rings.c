// Buffers of words against 128-bit loops, the operations beyond BLAS, and the library's matrices.
#include <modblas.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, modblas_last_error()), exit(1)))
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(modblas_last_error(), words))
#define EACH(i, count) for (size_t i = 0; i < (count); i++)

enum { ROW = MODBLAS_ROW_MAJOR, COL = MODBLAS_COL_MAJOR, N = MODBLAS_NO_TRANS, SIZE = 21 };
typedef uint64_t Square[SIZE][SIZE];

static void fill(Square a, uint64_t p, uint64_t seed) {
    EACH(i, SIZE) EACH(j, SIZE) a[i][j] = (i + j) % 5 ? (seed = seed * 6364136223846793005u + 1) % p : p - 1;
}

static int is_product(Square a, Square b, Square c, uint64_t p) {
    EACH(i, SIZE) EACH(j, SIZE) {
        unsigned __int128 sum = 0;
        EACH(t, SIZE) sum = (sum + (unsigned __int128)a[i][t] * b[t][j]) % p;
        if (sum != c[i][j]) return 0;
    }
    return 1;
}

static void words(uint64_t p) {
    Square a, b, c, x, one = {{0}};
    uint64_t det, f[SIZE + 1], g[SIZE + 1], y[SIZE];
    size_t rank, degree, rows[SIZE], cols[SIZE];
    fill(a, p, 1), fill(b, p, 2);
    EACH(i, SIZE) one[i][i] = 1;
    CHECK(!modblas_gemm_u64(p, ROW, N, N, SIZE, SIZE, SIZE, 1, *a, SIZE, *b, SIZE, 0, *c, SIZE) && is_product(a, b, c, p));
    CHECK(!modblas_gemv_u64(p, ROW, N, SIZE, SIZE, 1, *a, SIZE, *b, SIZE, 0, y, 1));
    EACH(i, SIZE) CHECK(y[i] == c[i][0]);
    CHECK(!modblas_solve_u64(p, ROW, SIZE, SIZE, SIZE, *a, SIZE, *c, SIZE, *x, SIZE) && !memcmp(x, b, sizeof x));
    CHECK(!modblas_inverse_u64(p, COL, SIZE, *a, SIZE, *x, SIZE) && is_product(a, x, one, p));
    CHECK(!modblas_pow_u64(p, ROW, SIZE, *a, SIZE, -2, *c, SIZE) && is_product(x, x, c, p));
    CHECK(!modblas_det_u64(p, ROW, SIZE, *a, SIZE, &det) && !modblas_charpoly_u64(p, ROW, SIZE, *a, SIZE, f));
    CHECK(f[0] == p - det && f[SIZE] == 1);
    CHECK(!modblas_minpoly_u64(p, ROW, SIZE, *one, SIZE, g, &degree) && degree == 1 && g[0] == p - 1 && g[2] == 0);

    EACH(i, SIZE) EACH(j, i) a[i][j] = 0;
    memcpy(x, b, sizeof x);
    CHECK(!modblas_trsm_u64(p, ROW, MODBLAS_LEFT, MODBLAS_UPPER, N, MODBLAS_NON_UNIT, SIZE, SIZE, 1, *a, SIZE, *x, SIZE));
    CHECK(is_product(a, x, b, p));

    EACH(i, SIZE) b[i][1] = b[i][0];
    CHECK(!modblas_rank_u64(p, ROW, SIZE, SIZE, *b, SIZE, &rank) && rank == SIZE - 1);
    CHECK(!modblas_nullspace_u64(p, ROW, MODBLAS_RIGHT, SIZE, SIZE, *b, SIZE, y, SIZE, 1, &rank));
    CHECK(rank == 1 && y[0] == p - 1 && y[1] == 1 && y[2] == 0);
    memcpy(x, b, sizeof x);
    CHECK(!modblas_pluq_u64(p, ROW, SIZE, SIZE, *x, SIZE, &rank, rows, cols) && rank == SIZE - 1 && cols[rank] == 1);
    CHECK(!modblas_rref_u64(p, ROW, SIZE, SIZE, *b, SIZE, &rank) && rank == SIZE - 1);
    CHECK(b[0][0] == 1 && b[0][1] == 1 && b[1][1] == 0 && b[1][2] == 1 && b[SIZE - 1][SIZE - 1] == 0);
    a[1][0] = p;
    FAILS(modblas_det_u64(p, ROW, SIZE, *a, SIZE, &det), MODBLAS_BAD_ENTRY, "index (1, 0)");
}

// Packed bits give what words of 0 and 1 do, in both orders, and their padding stays.
static void bits(int order) {
    enum { SIDE = 70, LD = 3 };
    static uint64_t packed[3][SIDE * LD], plain[3][SIDE * SIDE];
    uint64_t seed = 1;
    size_t rank, expected, rows[SIDE], cols[SIDE];
#define BIT(m, i, j) (packed[m][(i) * LD + (j) / 64] >> (j) % 64 & 1)
#define SAME(m) EACH(i, SIDE) EACH(j, SIDE) CHECK(BIT(m, i, j) == plain[m][i * SIDE + j])
#define BOTH(name, in_bits, in_words) CHECK(!modblas_##name##_bits in_bits && !modblas_##name##_u64 in_words)
    EACH(m, 3) EACH(w, SIDE * LD) seed = seed * 6364136223846793005u + 1, packed[m][w] = seed ^ seed >> 29;
    EACH(m, 3) EACH(i, SIDE) EACH(j, SIDE) plain[m][i * SIDE + j] = BIT(m, i, j);
    uint64_t *a = packed[0], *b = packed[1], *c = packed[2], *x = plain[0], *y = plain[1], *z = plain[2], padding = c[1] >> 6;
    BOTH(gemm, (order, N, MODBLAS_TRANS, SIDE, SIDE, SIDE, 1, a, LD, b, LD, -1, c, LD),
         (2, order, N, MODBLAS_TRANS, SIDE, SIDE, SIDE, 1, x, SIDE, y, SIDE, -1, z, SIDE));
    SAME(2);
    BOTH(trsm, (order, MODBLAS_RIGHT, MODBLAS_LOWER, N, MODBLAS_UNIT, SIDE, SIDE, 1, a, LD, c, LD),
         (2, order, MODBLAS_RIGHT, MODBLAS_LOWER, N, MODBLAS_UNIT, SIDE, SIDE, 1, x, SIDE, z, SIDE));
    SAME(2);
    BOTH(solve, (order, SIDE, SIDE, SIDE, a, LD, a, LD, c, LD), (2, order, SIDE, SIDE, SIDE, x, SIDE, x, SIDE, z, SIDE));
    SAME(2);
    BOTH(nullspace, (order, MODBLAS_RIGHT, 9, SIDE, a, LD, c, LD, SIDE, &rank),
         (2, order, MODBLAS_RIGHT, 9, SIDE, x, SIDE, z, SIDE, SIDE, &expected));
    SAME(2);
    BOTH(pluq, (order, SIDE, SIDE, b, LD, &rank, rows, cols), (2, order, SIDE, SIDE, y, SIDE, &expected, rows, cols));
    SAME(1);
    BOTH(rref, (order, 40, SIDE, a, LD, &rank), (2, order, 40, SIDE, x, SIDE, &expected));
    SAME(0);
    CHECK(rank == 40 && expected == 40 && c[1] >> 6 == padding);
    FAILS(modblas_rank_bits(order, SIDE, SIDE, a, 1, &rank), MODBLAS_BAD_ARGUMENT, "at least 2");
}

static void doubles(void) {
    double a[4] = {1, 2, 3, 4}, x[4], f[3], singular[4] = {2, 4, 3, 6};
    size_t count;
    CHECK(!modblas_charpoly(7, ROW, 2, a, 2, f) && f[0] == 5 && f[1] == 2 && f[2] == 1);
    CHECK(!modblas_minpoly(7, ROW, 2, singular, 2, f, &count) && count == 2 && f[0] == 0 && f[1] == 6);
    CHECK(!modblas_pow(101, ROW, 2, a, 2, 2, x, 2) && x[0] == 7 && x[3] == 22);
    FAILS(modblas_pow(7, ROW, 2, singular, 2, -1, x, 2), MODBLAS_SINGULAR, "singular");
    CHECK(!modblas_rref(7, COL, 2, 2, singular, 2, &count) && count == 1 && singular[2] == 5 && singular[1] == 0);
    FAILS(modblas_det(((uint64_t)1 << 61) - 1, ROW, 2, a, 2, f), MODBLAS_BAD_MODULUS, "too large");
}

// Whether the call gave a matrix with this text. It frees the matrix.
static int gave(int status, modblas_matrix** answer, const char* expected) {
    char* text;
    CHECK(status == 0 && modblas_matrix_to_text(*answer, "text", &text) == 0);
    int same = strcmp(text, expected) == 0;
    modblas_text_free(text), modblas_matrix_free(*answer);
    return same;
}

static void rationals(void) {
    modblas_matrix *a, *b, *x;
    size_t m, n, rows[2], cols[2];
    uint64_t residues[4];
    CHECK(!modblas_matrix_from_text("Q", "[[1/2, 1], [0, 3]]", &a));
    CHECK(!modblas_matrix_from_i64("Q", COL, 2, 1, (int64_t[]){-1, 1}, 2, &b));
    CHECK(!modblas_matrix_shape(b, &m, &n) && m == 2 && n == 1);
    CHECK(gave(modblas_matrix_mul(a, b, 0, &x), &x, "1/2\n3\n") && !*modblas_last_remarks());
    CHECK(gave(modblas_matrix_det(a, MODBLAS_VERIFY, &x), &x, "3/2\n") && strstr(modblas_last_remarks(), "verified"));
    CHECK(gave(modblas_matrix_solve(MODBLAS_LEFT, a, b, 0, &x), &x, "-8/3\n1/3\n"));
    CHECK(gave(modblas_matrix_trsm(MODBLAS_LEFT, MODBLAS_UPPER, MODBLAS_UNIT, a, b, 0, &x), &x, "-2\n1\n"));
    CHECK(gave(modblas_matrix_inverse(a, 0, &x), &x, "2 -2/3\n0 1/3\n"));
    CHECK(gave(modblas_matrix_pow(a, "-2", 0, &x), &x, "4 -14/9\n0 1/9\n"));
    CHECK(gave(modblas_matrix_rref(b, 0, &x), &x, "1\n0\n"));
    CHECK(gave(modblas_matrix_nullspace(MODBLAS_LEFT, b, 0, &x), &x, "1 1\n"));
    CHECK(gave(modblas_matrix_charpoly(a, 0, &x), &x, "3/2 -7/2 1\n"));
    CHECK(gave(modblas_matrix_minpoly(a, 0, &x), &x, "3/2 -7/2 1\n"));
    FAILS(modblas_matrix_pluq(a, 0, &x, &b, rows, cols), MODBLAS_BAD_ENTRY, "needs a modulus");
    FAILS(modblas_matrix_to_u64(a, ROW, residues, 2), MODBLAS_BAD_ENTRY, "needs a modulus");
    FAILS(modblas_matrix_mul(b, b, 0, &x), MODBLAS_BAD_ARGUMENT, "cannot multiply");
    FAILS(modblas_matrix_rank(a, MODBLAS_DENSE | MODBLAS_SPARSE, &m), MODBLAS_BAD_ARGUMENT, "one method");
    FAILS(modblas_matrix_rank(NULL, 0, &m), MODBLAS_BAD_ARGUMENT, "null pointer");
    FAILS(modblas_matrix_from_text("R", "1", &x), MODBLAS_BAD_MODULUS, "or Q");
    FAILS(modblas_matrix_from_text("7", "1 x\n2 3\n4", &x), MODBLAS_BAD_ENTRY, "line");
    modblas_matrix_free(a), modblas_matrix_free(b), modblas_matrix_free(NULL);

    CHECK(!modblas_matrix_from_u64("2^64-59", ROW, 2, 2, (uint64_t[]){0, UINT64_MAX, 3, 4}, 2, &a));
    CHECK(!modblas_matrix_to_u64(a, COL, residues, 2) && residues[1] == 3 && residues[2] == 58);
    CHECK(gave(modblas_matrix_pluq(a, MODBLAS_VERIFY, &b, &x, rows, cols), &x, "3 4\n0 58\n") && rows[0] == 1);
    modblas_matrix_free(a), modblas_matrix_free(b);
}

static void forms(void) {
    modblas_matrix *a, *b, *x, *u, *v;
    size_t rank;
    CHECK(!modblas_matrix_from_text("26", "2 13\n13 2", &a));
    CHECK(gave(modblas_matrix_inverse(a, MODBLAS_VERIFY, &x), &x, "20 13\n13 20\n"));
    CHECK(gave(modblas_matrix_howell(a, 0, &x), &x, "1 0\n0 1\n"));
    FAILS(modblas_matrix_rank(a, 0, &rank), MODBLAS_BAD_MODULUS, "howell");
    FAILS(modblas_matrix_hermite(a, 0, &x, NULL), MODBLAS_BAD_ENTRY, "takes no modulus");
    modblas_matrix_free(a);

    CHECK(!modblas_matrix_from_text("GF(256, 0x11b)", "0x53", &a));
    CHECK(gave(modblas_matrix_inverse(a, MODBLAS_VERIFY, &x), &x, "202\n"));
    modblas_matrix_free(a);
    FAILS(modblas_matrix_from_u64("GF(3^2)", ROW, 1, 1, (uint64_t[]){9}, 1, &a), MODBLAS_BAD_ENTRY, "not an element");

    CHECK(!modblas_matrix_from_text("Q", "[[-6, 4]]", &a) && !modblas_matrix_from_text("Q", "1", &b));
    CHECK(gave(modblas_matrix_hermite(a, 0, &x, NULL), &x, "6 -4\n"));
    CHECK(gave(modblas_matrix_hermite(a, MODBLAS_VERIFY, &x, &u), &x, "6 -4\n") && gave(0, &u, "-1\n"));
    CHECK(gave(modblas_matrix_smith(a, 0, &x, NULL, NULL), &x, "2 0\n"));
    CHECK(gave(modblas_matrix_smith(a, MODBLAS_VERIFY, &x, NULL, &v), &x, "2 0\n") && gave(0, &v, "1 2\n1 3\n"));
    CHECK(gave(modblas_matrix_integer_nullspace(MODBLAS_RIGHT, a, 0, &x), &x, "2 3\n"));
    CHECK(gave(modblas_matrix_null_vectors(MODBLAS_RIGHT, a, 5, MODBLAS_VERIFY, &x), &x, "2/3 1\n"));
    FAILS(modblas_matrix_solve_integer(MODBLAS_LEFT, a, b, 0, &x), MODBLAS_INCONSISTENT, "no integer solution");
    FAILS(modblas_matrix_smith(a, 0, &x, &x, NULL), MODBLAS_BAD_ARGUMENT, "overlap");
    modblas_matrix_free(a), modblas_matrix_free(b);
}

// A cycle on many vertices: each edge is +1 at one end and -1 at the other.
static void sparse(void) {
    enum { VERTICES = 20000 };
    static size_t rows[2 * VERTICES], cols[2 * VERTICES];
    static int64_t values[2 * VERTICES];
    static uint64_t solution[VERTICES];
    modblas_matrix *a, *b, *x;
    size_t rank;
    EACH(k, 2 * VERTICES) rows[k] = k / 2, cols[k] = (k + 1) / 2 % VERTICES, values[k] = k % 2 ? -1 : 1;
    CHECK(!modblas_matrix_from_triplets("65521", VERTICES, VERTICES, 2 * VERTICES, rows, cols, values, &a));
    CHECK(!modblas_matrix_rank(a, 0, &rank) && rank == VERTICES - 1);
    CHECK(!modblas_matrix_from_triplets("65521", VERTICES, 1, 2, (size_t[]){0, 1}, (size_t[]){0, 0}, values, &b));
    CHECK(!modblas_matrix_solve(MODBLAS_LEFT, a, b, MODBLAS_SPARSE, &x) && strstr(modblas_last_remarks(), "not unique"));
    CHECK(!modblas_matrix_to_u64(x, ROW, solution, 1));
    EACH(i, VERTICES) CHECK((solution[i] + 65521 - solution[(i + 1) % VERTICES]) % 65521 == (i == 0 ? 1 : i == 1 ? 65520 : 0));
    modblas_matrix_free(a), modblas_matrix_free(b), modblas_matrix_free(x);
    FAILS(modblas_matrix_from_triplets("7", 1, 1, 2, rows, cols, values, &a), MODBLAS_BAD_ARGUMENT, "1 x 1");
}

int main(void) {
    uint64_t primes[] = {65521, ((uint64_t)1 << 61) - 1, ((uint64_t)1 << 63) + 29, -((uint64_t)1 << 32) + 1, -(uint64_t)59};
    EACH(i, 5) words(primes[i]);
    bits(ROW), bits(COL), doubles(), rationals(), forms(), sparse();
    puts("the other rings work");
    return 0;
}
