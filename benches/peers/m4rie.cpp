// M4RIE, over GF(2^k) for k up to 16. OP: mul lu.
#include <m4rie/m4rie.h>

#include "driver.h"

int main(int argc, char** argv) {
    Job job(argc, argv);
    if (job.p != 2 || job.degree < 2 || job.degree > 16 || job.threads > 1) return UNSUPPORTED;
    const rci_t n = job.n;
    gf2e* field = gf2e_init(irreducible_polynomials[job.degree][1]);
    mzed_t *a = mzed_init(field, n, n), *b = mzed_init(field, n, n), *c = mzed_init(field, n, n);
    mzed_randomize(a), mzed_randomize(b);
    mzp_t *rows = mzp_init(n), *cols = mzp_init(n);
    auto restore = [&](size_t) { mzed_copy(c, b); };

    if (job.op == "mul") return job.report([&](size_t) { mzed_mul(c, a, b); });
    if (job.op == "lu" && job.batch() == 1)
        return job.report(restore, [&](size_t) { mzed_ple(c, rows, cols); });
    return UNSUPPORTED;
}
