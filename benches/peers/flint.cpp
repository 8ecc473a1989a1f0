// FLINT's nmod_mat, fmpz_mat and fq_nmod_mat. OP: mul trsm lu inv charpoly howell zhermite zsmith.
#include <flint/fmpz.h>
#include <flint/fmpz_mat.h>
#include <flint/fq_nmod.h>
#include <flint/fq_nmod_mat.h>
#include <flint/nmod_mat.h>
#include <flint/nmod_poly.h>

#include <vector>

#include "driver.h"

// Entries are up to p in magnitude.
static int over_z(Job& job) {
    const bool hermite = job.op == "zhermite";
    // Larger ones take it minutes.
    if (!(hermite && job.n <= 500) && !(job.op == "zsmith" && job.n <= 100)) return UNSUPPORTED;
    fmpz_mat_t a, form;
    fmpz_mat_init(a, job.n, job.n), fmpz_mat_init(form, job.n, job.n);
    for (size_t i = 0; i < job.n * job.n; i++)
        fmpz_set_si(fmpz_mat_entry(a, i / job.n, i % job.n), job.rng() % (2 * job.p + 1) - job.p);
    return job.report([&](size_t) { hermite ? fmpz_mat_hnf(form, a) : fmpz_mat_snf(form, a); });
}

static int over_extension(Job& job) {
    const size_t n = job.n;
    fq_nmod_ctx_t field;
    fq_nmod_ctx_init_ui(field, job.p, job.degree, "x");
    fq_nmod_mat_t a, b, c;
    for (fq_nmod_mat_struct* matrix : {a, b, c}) {
        fq_nmod_mat_init(matrix, n, n, field);
        for (size_t i = 0; i < n * n; i++)
            for (int digit = 0; digit < job.degree; digit++)
                nmod_poly_set_coeff_ui(fq_nmod_mat_entry(matrix, i / n, i % n), digit, job.rng() % job.p);
    }
    std::vector<long> rows(n);
    auto restore = [&](size_t) { fq_nmod_mat_set(c, b, field); };

    if (job.op == "mul") return job.report([&](size_t) { fq_nmod_mat_mul(c, a, b, field); });
    if (job.op == "lu" && job.batch() == 1)
        return job.report(restore, [&](size_t) { fq_nmod_mat_lu(rows.data(), c, 0, field); });
    return UNSUPPORTED;
}

int main(int argc, char** argv) {
    Job job(argc, argv);
    flint_set_num_threads(job.threads);
    if (job.op[0] == 'z') return over_z(job);
    if (job.degree > 1) return over_extension(job);
    const size_t n = job.n;
    nmod_mat_struct a, b;
    nmod_poly_struct polynomial;
    for (nmod_mat_struct* matrix : {&a, &b}) {
        nmod_mat_init(matrix, n, n, job.p);
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; j < n; j++) nmod_mat_set_entry(matrix, i, j, job.entry(i, j));
    }
    nmod_poly_init(&polynomial, job.p);
    std::vector<nmod_mat_struct> c(job.batch());
    for (nmod_mat_struct& matrix : c) nmod_mat_init(&matrix, n, n, job.p);
    std::vector<long> rows(n);
    auto time = [&](auto work) {
        return job.report([&](size_t slot) { nmod_mat_set(&c[slot], &b); },
                          [&](size_t slot) { work(&c[slot]); });
    };

    if (job.op == "mul") return time([&](auto c) { nmod_mat_mul(c, &a, &b); });
    if (job.op == "trsm") return time([&](auto c) { nmod_mat_solve_triu(c, &a, &b, 0); });
    if (job.op == "lu") return time([&](auto c) { nmod_mat_lu(rows.data(), c, 0); });
    if (job.op == "howell") return time([&](auto c) { nmod_mat_howell_form(c); });
    if (job.op == "inv") return time([&](auto c) { nmod_mat_inv(c, &a); });
    if (job.op == "charpoly") return time([&](auto c) { nmod_mat_charpoly(&polynomial, c); });
    return UNSUPPORTED;
}
