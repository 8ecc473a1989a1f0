// What the drivers share. Each is called as `DRIVER OP P N THREADS REPS` and prints the best
// seconds of one call, or exits with UNSUPPORTED if the peer lacks the operation or the prime.
// P is a number, or p^k for the field of that order.
#pragma once
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <random>
#include <string>

constexpr int UNSUPPORTED = 3;

struct Job {
    std::string op;
    uint64_t p;
    size_t n;
    int degree = 1, threads, reps;
    std::mt19937_64 rng{1};

    Job(int argc, char** argv) {
        if (argc != 6) usage(argv[0]);
        op = argv[1];
        if (char* caret = strchr(argv[2], '^')) *caret = 0, degree = atoi(caret + 1);
        p = number(argv, 2, 2);
        n = number(argv, 3, 1);
        threads = number(argv, 4, 1);
        reps = number(argv, 5, 1);
    }

    // Never zero on the diagonal, so that either triangle is invertible.
    uint64_t entry(size_t i, size_t j) { return i == j ? 1 + rng() % (p - 1) : rng() % p; }

    // Calls between two readings of the clock: as many as have outputs that fit the L1 cache.
    size_t batch() const { return std::max<size_t>(1, 2048 / (n * n)); }

    // Times `work(slot)` on each slot of a batch, after an untimed `restore(slot)` of the input
    // that it overwrites. The best batch counts. A repetition lasts at least 10 ms, and has several
    // batches if they are short, so that one interruption cannot spoil it.
    template <class Restore, class Work> int report(Restore restore, Work work) const {
        const size_t slots = batch();
        double best = 1e30;
        for (int rep = 0; rep < reps; rep++) {
            const double until = now() + 0.01;
            for (int owed = n < 512 ? 3 : 1; owed > 0 || now() < until; owed--) {
                for (size_t slot = 0; slot < slots; slot++) restore(slot);
                double start = now();
                for (size_t slot = 0; slot < slots; slot++) work(slot);
                best = std::min(best, (now() - start) / slots);
            }
        }
        printf("%.4e\n", best);
        return 0;
    }

    template <class Work> int report(Work work) const { return report([](size_t) {}, work); }

  private:
    static double now() {
        using namespace std::chrono;
        return duration<double>(steady_clock::now().time_since_epoch()).count();
    }

    [[noreturn]] static void usage(const char* name) {
        fprintf(stderr, "usage: %s OP P N THREADS REPS\n", name);
        exit(2);
    }

    static uint64_t number(char** argv, int index, uint64_t least) {
        char* end;
        uint64_t value = strtoull(argv[index], &end, 10);
        if (*end || *argv[index] == '-' || value < least) usage(argv[0]);
        return value;
    }
};
